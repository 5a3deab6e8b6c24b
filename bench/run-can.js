// For suites/can.js: node bench/run-can.js NODES SECONDS [bits | filtered | LOG]
// Runs a full bus, checks the traffic, and prints what it measured as JSON.
import { writeCanLog } from '../dist/node.js';
import { fullBus } from './can-boards.js';
import { timed } from './measure.js';

const [nodes, seconds] = process.argv.slice(2, 4).map(Number);
const bitLevel = process.argv[4] === 'bits';
const share = process.argv[4] === 'filtered' ? 4 : 1;
const logPath = bitLevel || share > 1 ? undefined : process.argv[4];

const board = await fullBus(nodes, { bitLevel, share });
const log = logPath === undefined ? undefined : writeCanLog(board.bus, logPath);
// The compilers do their work.
if (!bitLevel) await board.advance(1);
const before = board.frames;
const { clock, processor } = await timed(() => board.advance(seconds));
log?.close();
board.check();
const bytes = process.resourceUsage().maxRSS * 1024;
console.log(JSON.stringify({ elapsed: clock, busy: processor, frames: board.frames - before, bytes }));
