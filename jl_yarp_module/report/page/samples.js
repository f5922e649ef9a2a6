// The samples that traces.py packed, and the few of them that a plot needs at its present zoom.

const STRETCHES = 1000; // across a plot: about one for each pixel

async function unpack(text, Numbers) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Numbers(await new Response(stream).arrayBuffer());
}

/** A line's times `t` and values `y`. Each is unpacked once, when it is first drawn. */
async function samplesOf(line, run) {
  run.unpacked ??= unpack(run.times, Float64Array);
  line.unpacked ??= Promise.all([run.unpacked, unpack(line.steps, Uint32Array), unpack(line.values, Float32Array)])
    .then(([times, steps, y]) => {
      let row = 0;
      return { t: Float64Array.from(steps, (step) => times[(row += step)]), y };
    });
  return line.unpacked;
}

/** The index of the first sample at or after `time`. */
function indexAt(t, time) {
  let [low, high] = [0, t.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (t[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The samples in view and one past each side. Of many, each stretch keeps its lowest, its highest and a gap. */
function inView({ t, y }, [start, end]) {
  const first = Math.max(indexAt(t, start) - 1, 0);
  const last = Math.min(indexAt(t, end), t.length - 1);
  const width = (end - start) / STRETCHES;
  const kept = new Set([first, last]);
  for (let i = first; i <= last; ) {
    let lowest, highest, gap;
    const until = t[i] + width;
    do {
      if (Number.isNaN(y[i])) gap ??= i;
      else {
        if (!(y[lowest] <= y[i])) lowest = i;
        if (!(y[highest] >= y[i])) highest = i;
      }
    } while (++i <= last && t[i] < until);
    for (const index of [lowest, highest, gap]) if (index !== undefined) kept.add(index);
  }
  const rows = [...kept].sort((a, b) => a - b);
  return { x: rows.map((i) => t[i]), y: rows.map((i) => y[i]) };
}
