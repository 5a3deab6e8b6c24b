import { fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fromRoot, median, printRow, timeProcess } from '../measure.js';

export const description =
  'CAN buses, with compiled firmware that takes an interrupt for each frame (median and range)';

const SIZES = [4, 16, 64];
const TURNS = 20;
/** Simulated seconds in a turn, times the number of chips, so that every size does the same work. */
const CHIP_SECONDS = { fullBus: 4, quietBus: 8 };
const WARM_UP_TURNS = 16;
const LOGGED_SECONDS = [10, 50];

function spread(values) {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((one) => one.toFixed(2));
  return `${middle} (${least} to ${most})`;
}

function reply(child) {
  return new Promise((resolve, reject) => {
    child.removeAllListeners('exit');
    child.once('exit', (status) => reject(new Error(`run-can-turns.js ended with status ${status}`)));
    child.once('message', resolve);
  });
}

/** A process for each size. They take short turns, since the machine's speed changes within seconds. */
async function takeTurns(board) {
  const children = SIZES.map((nodes) => fork(fromRoot('bench/run-can-turns.js'), [board, String(nodes)]));
  const rounds = [];
  try {
    await Promise.all(children.map(reply));
    for (let turn = -WARM_UP_TURNS; turn < TURNS; turn++) {
      const round = [];
      for (const [i, nodes] of SIZES.entries()) {
        const seconds = CHIP_SECONDS[board] / nodes;
        children[i].send(seconds);
        const { clock, frames } = await reply(children[i]);
        round.push({ speed: seconds / clock, cost: (1e6 * clock) / (frames * nodes) });
      }
      if (turn >= 0) rounds.push(round);
    }
  } finally {
    for (const child of children) child.removeAllListeners('exit').kill();
  }
  return SIZES.map((_, i) => ({
    speed: median(rounds.map((round) => round[i].speed)),
    cost: median(rounds.map((round) => round[i].cost)),
    growth: median(rounds.map((round) => round[i].cost / round[0].cost)),
  }));
}

async function printGrowth(label, board, runs) {
  const results = [];
  while (results.length < runs) results.push(await takeTurns(board));
  for (const [i, nodes] of SIZES.entries()) {
    const [speed, cost, growth] = ['speed', 'cost', 'growth'].map((key) => spread(results.map((one) => one[i][key])));
    printRow(`${nodes} chips, ${label}`, `${speed} times real time`);
    printRow('  for a node and frame', `${cost} µs${i > 0 ? `, ${growth} times that of ${SIZES[0]} chips` : ''}`);
  }
}

const measure = (...args) =>
  JSON.parse(timeProcess([process.execPath, fromRoot('bench/run-can.js'), ...args.map(String)]).output);

function printSpeed(label, runs, nodes, seconds, ...more) {
  const speeds = Array.from({ length: runs }, () => seconds / measure(nodes, seconds, ...more).elapsed);
  printRow(label, `${spread(speeds)} times real time`);
}

export async function run({ runs }) {
  await printGrowth('full bus', 'fullBus', runs);
  await printGrowth('quiet bus', 'quietBus', runs);
  printSpeed('16 chips, filtered', runs, 16, 4, 'filtered');
  printSpeed('16 chips, bit level', runs, 16, 0.2, 'bits');
  const folder = mkdtempSync(join(tmpdir(), 'geckosim-can-'));
  try {
    for (const seconds of LOGGED_SECONDS) {
      const { frames, bytes } = measure(4, seconds, join(folder, 'bus.log'));
      printRow(`4 chips, ${seconds} s logged`, `${(bytes / 1e6).toFixed(1)} MB at the peak, ${frames} frames`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
