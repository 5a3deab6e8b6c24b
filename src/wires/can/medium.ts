import { earlier, later, MICROSECOND, NEVER, type Time } from '../../kernel/time.js';
import type { Coupling, Timeline, Timer } from '../../kernel/timeline.js';
import type { Level } from '../net.js';
import type { Corruption } from './corruption.js';
import type { CanNode } from './node.js';
import { Passage } from './passage.js';
import type { CanErrorKind } from './protocol.js';
import type { Outgoing } from './station.js';

/** Whoever keeps the record of a bus. Only `settled` and `edge` may call out to users' code. */
export interface BusObserver {
  completed(node: CanNode, attempt: Outgoing): void;
  failed(node: CanNode, error: CanErrorKind, transmitter: boolean): void;
  /** Nodes have come, gone or taken new settings, the last of which was asked for at `made`. */
  nodesChanged(made: Time, now: Time): void;
  edge(level: Level): void;
  /** Every node has done what it does at this moment. */
  settled(): void;
}

const GRACE_BITS = 8n;
/** Stands in for the bit time while no node is running. */
const SHORTEST_BIT = MICROSECOND;

/**
 * The wire of a CAN bus: dominant while any node makes it so. All its nodes act in one event, in order of name, so
 * nothing depends on the order in which chips were added.
 */
export class Medium implements Coupling {
  readonly nodes: CanNode[] = [];
  corruptions: Corruption[] = [];
  /** For each fault that holds it dominant, when that ends. */
  readonly holds: { until: Time }[] = [];
  observer: BusObserver | undefined;
  /** Whether a user wants to see every edge. */
  watched = false;
  /** The frame in progress, while that is taken whole. `level` and the nodes' engines then stand still. */
  passage: Passage | undefined;
  level: Level = 1;
  recessiveSince: Time = 0n;
  /**
   * How long a node's new settings take to reach the wire. With them held back so, nothing that firmware does can
   * disturb another chip any sooner, and chips can run that far apart.
   */
  grace: Time = GRACE_BITS * SHORTEST_BIT;
  private running: CanNode[] = [];
  /** The bit time of all running nodes, if they share one and are all properly connected. */
  private sharedBit: Time | undefined;
  private shortestBit: Time = SHORTEST_BIT;
  private nextChange: Time = NEVER;
  /** Whether a stopped node's pin waits for an edge, as of the last start of frame. */
  private waking = false;
  private shown = false;
  private shownLevel: Level = 1;
  private busySince: Time | undefined;
  private busyBefore: Time = 0n;
  private stepping = false;
  private readonly postponed: (() => void)[] = [];
  private readonly timer: Timer;

  constructor(private readonly timeline: Timeline) {
    this.timer = timeline.timer(() => this.step());
  }

  /** How long it has carried frames, error frames and their intermissions. */
  get busyTime(): Time {
    return this.busySince === undefined ? this.busyBefore : this.busyBefore + this.timeline.now - this.busySince;
  }

  /** At bit level a start of frame can be felt at once. It follows its request by a bit. */
  latency(): Time {
    return this.sharedBit !== undefined && !this.needsBits ? this.grace : earlier(this.shortestBit, this.grace);
  }

  levelAt(now: Time): Level {
    return this.passage ? this.passage.levelAt(now) : this.level;
  }

  /** Makes a change from outside the simulation, such as a fault, at once. */
  intervene(change: () => void): void {
    this.postponed.push(change);
    if (this.stepping) return;
    this.timeline.catchUp();
    this.step();
    this.timeline.endSlice();
  }

  /** Moves a node onto this wire, or off it onto its own, in whatever state it is. */
  connect(node: CanNode, plugged: boolean): void {
    this.intervene(() => {
      const [from, to] = plugged ? [node.alone, this] : [this, node.alone];
      if (node.medium !== from) return;
      node.alone.intervene(() => {
        from.nodes.splice(from.nodes.indexOf(node), 1);
        to.nodes.push(node);
        to.nodes.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
        node.medium = to;
        node.corruption = undefined;
        node.transceiver?.show(1, 1);
      });
    });
  }

  wakeBy(time: Time): void {
    if (!this.stepping && (!this.timer.scheduled || time < this.timer.time)) this.timer.at(time);
  }

  expectChange(time: Time): void {
    this.nextChange = earlier(this.nextChange, time);
    this.wakeBy(time);
  }

  /** A node has ended a bit or begun a frame. */
  bitBegins(node: CanNode): void {
    if (node.protocol.phase === 'idle') node.deadline = node.wantsToSend ? this.timeline.now : NEVER;
    node.corruption = undefined;
    for (const corruption of this.corruptions) if (corruption.strikes(node)) node.corruption = corruption;
    if (node.corruption) this.corruptions = this.corruptions.filter(({ remaining }) => remaining > 0);
  }

  completed(node: CanNode, attempt: Outgoing): void {
    this.observer?.completed(node, attempt);
  }

  failed(node: CanNode, error: CanErrorKind, transmitter: boolean): void {
    this.observer?.failed(node, error, transmitter);
  }

  private get showsEdges(): boolean {
    return this.watched || this.waking;
  }

  private get needsBits(): boolean {
    return this.showsEdges || this.shown || this.holds.length > 0 || this.corruptions.length > 0;
  }

  private step(): void {
    const { now } = this.timeline;
    this.stepping = true;
    try {
      if (this.passage) this.followPassage(this.passage, now);
      else this.followBits(now);
      if (this.nextChange <= now) this.change(now, undefined);
      this.observer?.settled();
      for (let change = this.postponed.shift(); change; change = this.postponed.shift()) {
        this.change(now, change);
        this.observer?.settled();
      }
    } finally {
      // A listener may have thrown.
      this.stepping = false;
      this.timer.at(this.postponed.length > 0 ? now : this.nextDeadline());
    }
  }

  private nextDeadline(): Time {
    const { passage } = this;
    let next = this.nextChange;
    if (passage) return earlier(next, passage.delivered ? passage.over : passage.end);
    for (const node of this.nodes) next = earlier(next, node.deadline);
    for (const hold of this.holds) next = earlier(next, hold.until);
    return next;
  }

  private followPassage(passage: Passage, now: Time): void {
    if (!passage.delivered && now >= passage.end) passage.deliver();
    if (now < passage.over) return;
    this.passage = undefined;
    if (this.running.some((node) => node.wantsToSend)) {
      this.noticeOutsiders();
      this.startTogether(now);
    }
    if (this.passage) return;
    this.recessiveSince = passage.recessiveSince(now);
    this.settle(now);
  }

  private followBits(now: Time): void {
    for (const node of this.nodes) node.clock.observe(now, node.input);
    this.settle(now);
  }

  /** Drops to bit level, and makes a change from outside or else those that nodes have asked for. */
  private change(now: Time, intervention: (() => void) | undefined): void {
    const { passage } = this;
    if (passage) {
      this.passage = undefined;
      this.level = passage.levelAt(now);
      this.recessiveSince = passage.recessiveSince(now);
      passage.replay(now);
    }
    intervention?.();
    const made = intervention ? now : later(0n, now - this.grace);
    for (const node of this.nodes) node.applyChanges(now);
    this.observer?.nodesChanged(made, now);
    this.survey();
    this.settle(now);
  }

  private survey(): void {
    this.nextChange = this.nodes.reduce((next, node) => earlier(next, node.nextChange), NEVER);
    this.running = this.nodes.filter(({ settings }) => settings.shape);
    const lengths = this.running.map(({ settings }) => settings.shape?.length ?? 0n);
    const longest = lengths.length > 0 ? lengths.reduce(later) : SHORTEST_BIT;
    this.shortestBit = lengths.reduce(earlier, longest);
    this.grace = GRACE_BITS * longest;
    const ordinary = this.nodes.every(({ settings: { shape, forced, jams, loopback, hears, drives, silent } }) => {
      return forced === undefined && !jams && (!shape || (hears && !loopback && (drives || silent === 'always')));
    });
    this.sharedBit = ordinary && longest === this.shortestBit ? longest : undefined;
  }

  /** Lets nodes act and tells them of edges, until none has more to do at this moment. */
  private settle(now: Time): void {
    for (let i = this.holds.length - 1; i >= 0; i--) if (this.holds[i].until <= now) this.holds.splice(i, 1);
    do {
      this.advanceNodes(now);
      if (this.passage) return;
    } while (this.propagate(now));
    this.markBusy(now, this.level === 0 || this.nodes.some(occupiesBus));
    if (this.showsEdges || this.shown) this.show();
  }

  private advanceNodes(now: Time): void {
    let starting = false;
    for (const node of this.nodes) {
      if (node.deadline > now || !node.settings.shape) continue;
      node.advance(now, node.settings.shape);
      if (node.protocol.phase !== 'idle' || node.deadline > now) continue;
      if (node.wantsToSend) starting = true;
      else node.deadline = NEVER;
    }
    if (!starting) return;
    this.noticeOutsiders();
    if (this.sharedBit !== undefined && this.running.every(isIdle) && this.level === 1) this.startTogether(now);
    else {
      for (const node of this.running) {
        if (isIdle(node) && node.deadline <= now && node.settings.shape) node.startFrame(now, node.settings.shape);
      }
    }
  }

  /** A frame is starting, which matters also to nodes that take no part in it. */
  private noticeOutsiders(): void {
    this.waking = this.running.length < this.nodes.length && this.nodes.some(waitsForEdge);
    if (this.sharedBit !== undefined) return;
    for (const { settings, station } of this.running) if (!settings.hears || !settings.drives) station.missedFrame();
  }

  /** Starts a frame on all running nodes, which are idle and share a bit time: whole, if it can be. */
  private startTogether(now: Time): void {
    const { running, sharedBit } = this;
    for (const node of running) {
      node.contend(true);
      node.deadline = NEVER;
    }
    if (sharedBit !== undefined && !this.needsBits) {
      this.passage = Passage.arbitrate(running, now, sharedBit);
      this.markBusy(now, true);
      if (this.passage) return;
    }
    for (const node of running) {
      node.frameStart = now;
      if (!node.attempt || !node.settings.shape) continue;
      node.protocol.begin(node.attempt.frame);
      node.clock.restart(now, node.settings.shape, 1, true);
      node.deadline = node.clock.end;
      this.bitBegins(node);
    }
  }

  /** Works out the level and what each node hears of it. Says whether that may have made one act. */
  private propagate(now: Time): boolean {
    let level: Level = 1;
    let struck: CanNode | undefined;
    for (const node of this.nodes) {
      if (node.settings.jams || (node.settings.drives && node.tx === 0)) level = 0;
      if (node.corruption) struck = node;
    }
    const victim = struck?.corruption?.victim;
    // An acknowledge slot is dominant when all is well.
    const wrong = struck?.protocol.output === 0 || struck?.protocol.inAckSlot ? 1 : 0;
    if (struck && !victim) level = wrong;
    if (this.holds.length > 0) level = 0;
    if (level > this.level) this.recessiveSince = now;
    this.level = level;

    let again = false;
    for (const node of this.nodes) {
      const input = node.hear(node === victim ? wrong : level);
      if (input === node.input) continue;
      const { output } = node.protocol;
      node.edge(now, input);
      again ||= node.deadline <= now || node.protocol.output !== output;
    }
    return again;
  }

  private markBusy(now: Time, busy: boolean): void {
    if (busy) this.busySince ??= now;
    else if (this.busySince !== undefined) {
      this.busyBefore += now - this.busySince;
      this.busySince = undefined;
    }
  }

  /** Puts the levels on the pins, or back to recessive once no one is looking. */
  private show(): void {
    this.shown = this.showsEdges;
    const level = this.shown ? this.level : 1;
    for (const node of this.nodes) node.transceiver?.show(this.shown ? node.tx : 1, level);
    if (level === this.shownLevel) return;
    this.shownLevel = level;
    this.observer?.edge(level);
  }
}

function isIdle(node: CanNode): boolean {
  return node.protocol.phase === 'idle';
}

function occupiesBus(node: CanNode): boolean {
  const { hears, loopback, silent } = node.settings;
  return node.clocked && node.protocol.phase !== 'pause' && hears && !(loopback && silent === 'always');
}

function waitsForEdge(node: CanNode): boolean {
  return !node.settings.shape && node.transceiver?.armed === true;
}
