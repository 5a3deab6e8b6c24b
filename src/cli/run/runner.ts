import { failedAssertion } from '../../chips/debug/assertion.js';
import { type Diagnostic, formatDiagnostic } from '../../kernel/diagnostics.js';
import { earlier, formatTime, MILLISECOND, NEVER, type Time, toSeconds } from '../../kernel/time.js';
import { FileWriter } from '../../node/files/file-writer.js';
import type { Conduct } from '../../node/gdb/execution.js';
import type { GdbServer } from '../../node/gdb/server.js';
import type { Terminal } from '../../simulation/serial/terminal.js';
import type { Simulation } from '../../simulation/simulation.js';
import { exitStatusOf, FAILED, INTERRUPTED } from '../exit-status.js';
import { Progress } from '../progress.js';
import { ConsoleInput } from './console-input.js';
import { isTerminal } from './is-terminal.js';
import { StandardInput } from './standard-input.js';

export interface RunSettings {
  /** `NEVER` to run until the firmware ends. */
  readonly length: Time;
  readonly strict: boolean;
  readonly realtime: boolean;
}

const REALTIME_STEP = 5n * MILLISECOND;
/** How often buffered output is passed on, in milliseconds. */
const FLUSH_INTERVAL = 20;

/** Runs a simulation as a process: with standard streams, signals and an exit status. */
export class Runner {
  readonly output = FileWriter.standardOutput();
  /** Not `process.stderr`, which ends the process if its pipe closes, before any file is complete. */
  private readonly errors = FileWriter.standardError();
  /** Whether clients can still make something happen, so that a quiet simulation must go on. */
  serving = false;
  /** Called in turn when the run is over, however it ended. */
  private readonly closers: (() => void)[] = [];
  private readonly lastWords: (() => Promise<void>)[] = [];
  private startDebugger: ((conduct: Conduct) => Promise<GdbServer>) | undefined;
  private debugServer: GdbServer | undefined;
  private terminal: Terminal | undefined;
  private input: StandardInput | undefined;
  private console: ConsoleInput | undefined;
  private progress: Progress | undefined;
  private readonly outputIsTerminal = isTerminal(1);
  /** Set by whatever stops the run from outside the firmware. */
  private status: number | undefined;

  constructor(
    private readonly sim: Simulation,
    private readonly settings: RunSettings,
  ) {}

  /** Joins a terminal to standard input and output. */
  attach(terminal: Terminal): void {
    this.terminal = terminal;
    terminal.onData((value) => this.write(Uint8Array.of(value)));
    this.afterExit(() => terminal.receiveRest());
  }

  /** Peripherals go on when a processor stops. `wait` lets them send what the firmware had handed over. */
  afterExit(wait: () => Promise<void>): void {
    this.lastWords.push(wait);
  }

  /** Gives the start of the run to a debugger. */
  debugWith(start: (conduct: Conduct) => Promise<GdbServer>): void {
    this.startDebugger = start;
  }

  /** Writes to standard output, unless a debugger is going over old ground. */
  write(data: string | Uint8Array): void {
    if (this.debugServer?.replaying) return;
    if (this.outputIsTerminal) this.progress?.makeWay(data);
    this.output.write(data);
  }

  /** Likewise a line to standard error. */
  note(text: string): void {
    if (this.debugServer?.replaying) return;
    this.progress?.makeWay('\n');
    this.output.flush();
    this.errors.write(`${text}\n`);
    this.errors.flush();
  }

  onClose(closer: () => void): void {
    this.closers.push(closer);
  }

  /** Resolves to the exit status. */
  async run(): Promise<number> {
    const { sim, terminal } = this;
    this.input = terminal && new StandardInput(terminal);
    for (const chip of sim.chips) {
      chip.outputListeners.add((bytes) => this.write(bytes));
      if (!terminal) chip.consoleInput = (most) => this.prompt(most);
    }
    // A chip can go wrong as it comes out of reset, which is when it is added.
    for (const diagnostic of sim.diagnostics) this.show(diagnostic);
    sim.bench.diagnostics.listeners.add((diagnostic) => this.show(diagnostic));
    // A signal may well come twice: from the terminal, and passed on by npm. The second must not cut the files short.
    for (const [signal, status] of Object.entries(INTERRUPTED)) process.on(signal, () => this.stop(status));
    process.on('unhandledRejection', (error) => this.unawaited(error));
    if (isTerminal(2) && process.env.TERM !== 'dumb')
      this.progress = new Progress(process.stderr, this.settings.length);
    const housekeeping = setInterval(() => this.keepHouse(), FLUSH_INTERVAL);
    try {
      await this.input?.readAhead();
      await this.debug();
      const idle = await this.advance();
      const { firmwareStatus } = this;
      if (firmwareStatus !== undefined) for (const wait of this.lastWords) await wait();
      return this.conclude(idle, firmwareStatus);
    } finally {
      clearInterval(housekeeping);
      this.closeAll();
    }
  }

  /** One file that cannot be written must not cost the others. */
  private closeAll(): void {
    const failures: unknown[] = [];
    const last = [() => (this.input ?? this.console)?.close(), () => this.output.close()];
    for (const close of [() => this.progress?.erase(), ...this.closers, ...last]) {
      try {
        close();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  /** The verdict of the firmware that has ended, with a failure before a success. */
  private get firmwareStatus(): number | undefined {
    const statuses = this.sim.chips.map((chip) => (chip.lockedUp ? FAILED : chip.exitStatus));
    const failure = statuses.find(Boolean);
    return failure === undefined ? statuses.find((status) => status === 0) : exitStatusOf(failure);
  }

  private async debug(): Promise<void> {
    this.debugServer = await this.startDebugger?.({
      until: this.settings.length,
      realtime: this.settings.realtime,
      awaitsInput: () => this.serving || this.input?.ended === false,
      verdict: () => this.status ?? this.firmwareStatus,
    });
    if (this.status !== undefined) await this.debugServer?.close();
    if ((await this.debugServer?.finished) === 'killed') this.status ??= this.firmwareStatus ?? 0;
  }

  /** Resolves to whether the run ended because nothing more could happen. */
  private async advance(): Promise<boolean> {
    const { timeline, pump } = this.sim.bench;
    const { length, realtime } = this.settings;
    const over = () => this.status !== undefined || this.firmwareStatus !== undefined;
    let origin = performance.now() - toSeconds(timeline.now) * 1000;
    while (timeline.now < length) {
      if (await pump.wait(realtime ? earlier(length, timeline.now + REALTIME_STEP) : length, over)) break;
      const ahead = origin + toSeconds(timeline.now) * 1000 - performance.now();
      if (realtime && ahead > 0) await new Promise((resolve) => setTimeout(resolve, ahead));
      if (this.serving && (realtime ? ahead <= 0 : timeline.idle)) await new Promise((resolve) => setTimeout(resolve));
      if (length < NEVER || !timeline.idle || this.serving) continue;
      if (!this.input || this.input.ended || this.input.unsent > 0) return true;
      await this.input.next();
      origin = performance.now() - toSeconds(timeline.now) * 1000;
    }
    return false;
  }

  private conclude(idle: boolean, firmwareStatus: number | undefined): number {
    const { diagnostics, bench } = this.sim;
    const unsent = this.input?.unsent ?? 0;
    if (idle) this.note(`geckosim: stopped at ${formatTime(bench.timeline.now)}, since nothing more can happen`);
    if (unsent > 0) this.note(`geckosim: the run ended with ${unsent} bytes of input that the firmware had not taken`);
    for (const { count, chip, code, message } of diagnostics) {
      if (count > 1) this.note(`geckosim: ${count} times in all: ${chip} ${code}: ${message}`);
    }
    for (const { hardware, exitStatus } of this.sim.chips) {
      // Firmware that has exited is spared the reading of its symbols.
      const assertion = exitStatus === undefined && failedAssertion(hardware);
      if (!assertion) continue;
      this.note(`geckosim: ${assertion}`);
      this.status ??= FAILED;
    }
    // Firmware that has gone quiet for good after a diagnostic has not passed.
    return this.status ?? firmwareStatus ?? (idle && diagnostics.length > 0 ? FAILED : 0);
  }

  /** Left to Node, this would end the process before any file was complete. */
  private unawaited(error: unknown): void {
    this.note(`geckosim: a promise that nothing awaits has failed: ${error instanceof Error ? error.stack : error}`);
    this.stop(FAILED);
    // The run may have concluded already.
    process.exitCode = FAILED;
  }

  private stop(status: number): void {
    this.status ??= status;
    this.sim.bench.pump.check();
    (this.input ?? this.console)?.interrupt();
    // Unless it is running, the debugger would not notice.
    if (!this.sim.bench.pump.waiting) void this.debugServer?.close();
  }

  private keepHouse(): void {
    this.output.flush();
    this.input?.topUp();
    this.progress?.update(this.sim.bench.timeline.now);
    if (this.output.broken) this.stop(0);
  }

  private prompt(most: number): Uint8Array | undefined {
    this.progress?.erase();
    this.output.flush();
    this.sim.bench.pump.inputs++;
    if (this.status !== undefined) return new Uint8Array(0);
    this.console ??= new ConsoleInput();
    const answer = this.console.read(most);
    if (answer instanceof Uint8Array) return answer;
    this.sim.bench.timeline.hold(answer);
    return undefined;
  }

  private show(diagnostic: Diagnostic): void {
    this.note(formatDiagnostic(diagnostic));
    if (this.settings.strict) this.stop(FAILED);
  }
}
