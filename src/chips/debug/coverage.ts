import type { LineRow } from '../../formats/dwarf/lines.js';
import type { Firmware } from '../../formats/firmware.js';
import { InputError } from '../../kernel/errors.js';
import type { Chip } from '../chip.js';
import { CompiledProgram } from '../compiled-program.js';

export interface Coverage {
  /** What has run so far, as an LCOV trace file. Each count is 0 or 1. */
  lcov(): string;
  /** Stops adding to it. */
  stop(): void;
}

/** Whether each line, and each function, has run. */
interface SourceFile {
  readonly lines: Map<number, boolean>;
  readonly functions: Map<string, { line: number; ran: boolean }>;
}

/** One spelling for each file, without `.` and `..` where they can go. */
function tidy(path: string): string {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..' && parts.at(-1) && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.') parts.push(part);
  }
  return parts.join('/');
}

/** The compiler's own libraries name files on the machine that built them, and genhtml stops at one that it cannot read. */
const TOOLCHAIN_SOURCE = /(^|[\\/])(newlib|libgloss|picolibc|libgcc|gcc[\\/]include|libstdc\+\+-v3|compiler-rt)[\\/]/;

/** The most code that one row is searched for: damaged data can claim any amount. */
const LONGEST_ROW = 1 << 16;

function anyRan({ address, end }: LineRow, executed: ReadonlySet<number>): boolean {
  for (let at = address + 2; at < Math.min(end, address + LONGEST_ROW); at += 2) if (executed.has(at)) return true;
  return executed.has(address);
}

function addImage(files: Map<string, SourceFile>, { debug, symbols }: Firmware, executed: ReadonlySet<number>): void {
  const entries = new Set(symbols.all.filter(({ codeEnd }) => codeEnd !== undefined).map(({ address }) => address));
  for (const row of debug?.rows ?? []) {
    if (!row.isStatement || TOOLCHAIN_SOURCE.test(row.file)) continue;
    const path = tidy(row.file);
    const file: SourceFile = files.get(path) ?? { lines: new Map(), functions: new Map() };
    files.set(path, file);
    file.lines.set(row.line, file.lines.get(row.line) || anyRan(row, executed));
    // The first row at a function's address is its heading. Copies, such as `send.constprop.0`, count as one.
    const name = entries.delete(row.address) ? symbols.functionAt(row.address)?.replace(/(?<=.)\..*/, '') : undefined;
    if (name === undefined) continue;
    const { line = row.line, ran = false } = file.functions.get(name) ?? {};
    file.functions.set(name, { line, ran: ran || executed.has(row.address) });
  }
}

/** The format is that of geninfo(1). */
function formatRecord(path: string, file: SourceFile): string {
  const functions = [...file.functions].sort(([, a], [, b]) => a.line - b.line);
  const lines = [...file.lines].sort(([a], [b]) => a - b);
  return [
    'TN:',
    `SF:${path}`,
    ...functions.map(([name, { line }]) => `FN:${line},${name}`),
    ...functions.map(([name, { ran }]) => `FNDA:${Number(ran)},${name}`),
    `FNF:${functions.length}`,
    `FNH:${functions.filter(([, { ran }]) => ran).length}`,
    ...lines.map(([line, ran]) => `DA:${line},${Number(ran)}`),
    `LF:${lines.length}`,
    `LH:${lines.filter(([, ran]) => ran).length}`,
    'end_of_record\n',
  ].join('\n');
}

export const NEEDS_LINES =
  'coverage needs DWARF line tables; build an ELF file with -g, and neither strip nor compress it';

export const programsWithLines = (chips: readonly Chip[]): CompiledProgram[] =>
  chips
    .map(({ hardware }) => hardware.processor)
    .filter((processor) => processor instanceof CompiledProgram)
    .filter(({ images }) => images.some(({ debug }) => debug?.rows.length));

/** Notes, from now on, which source lines these chips execute. Those with no line tables are left out. */
export function recordCoverage(chips: readonly Chip[]): Coverage {
  if (!Array.isArray(chips)) throw new InputError('coverage needs a list of chips, such as sim.chips');
  const recorded = programsWithLines(chips).map(({ core: { cpu }, images }) => {
    const executed = new Set<number>();
    const stop = cpu.probes.recordCoverage(executed);
    // What has run before must be seen again, even a loop that is being skipped.
    cpu.code.dropAll();
    cpu.spin.interrupt();
    return { images, executed, stop };
  });
  if (recorded.length === 0) throw new InputError(NEEDS_LINES);
  return {
    lcov() {
      const files = new Map<string, SourceFile>();
      for (const { images, executed } of recorded) for (const image of images) addImage(files, image, executed);
      const sorted = [...files].sort(([a], [b]) => (a < b ? -1 : 1));
      return sorted.map(([path, file]) => formatRecord(path, file)).join('');
    },
    stop() {
      for (const { stop } of recorded) stop();
    },
  };
}
