// For suites/can.js, which forks it with the name of a board and a number of chips.
// Each message is a number of seconds to simulate, and is answered with the time and the frames that they took.
import { fullBus, quietBus } from './can-boards.js';
import { timed } from './measure.js';

const board = await { fullBus, quietBus }[process.argv[2]](Number(process.argv[3]));
process.on('message', async (seconds) => {
  const before = board.frames;
  const { clock } = await timed(() => board.advance(seconds));
  board.check();
  process.send({ clock, frames: board.frames - before });
});
process.send('ready');
