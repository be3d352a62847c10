"use strict";
// The route and the streets, as page.py wrote them. Street e has the arcs 2e and 2e + 1.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** How many of the rising `values`, from `low` up to `high`, are at most `limit`, plus `low`. */
function countUpTo(values, limit, low = 0, high = values.length) {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function numberText(value) {
  const digits = value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en", digits);
}

class Plan {
  constructor(content) {
    Object.assign(this, content);
    this.streetCount = content.sizes.length;
    this.reasons = new Map(content.reasons); // by street that was left out
    this.readLines(content.moves, content.sizes);
    this.readSteps(content.steps);
  }

  readLines(moves, sizes) {
    this.points = Float64Array.from(moves);
    for (let at = 2; at < moves.length; at++) this.points[at] += this.points[at - 2];
    this.offsets = new Int32Array(this.streetCount + 1);
    this.boxes = new Float64Array(4 * this.streetCount); // left, top, right, bottom
    const spans = sizes.map((size, street) => {
      this.offsets[street + 1] = this.offsets[street] + 2 * size;
      const box = [Infinity, Infinity, -Infinity, -Infinity];
      for (let at = this.offsets[street]; at < this.offsets[street + 1]; at++) {
        box[at & 1] = Math.min(box[at & 1], this.points[at]);
        box[2 + (at & 1)] = Math.max(box[2 + (at & 1)], this.points[at]);
      }
      this.boxes.set(box, 4 * street);
      return Math.hypot(box[2] - box[0], box[3] - box[1]);
    });
    this.typicalSpan = Float64Array.from(spans).sort()[spans.length >> 1] || 1;
  }

  readSteps({ arcs, serves, times }) {
    this.vehicleOf = [];
    for (const vehicle of this.vehicles) {
      vehicle.first = this.vehicleOf.length;
      vehicle.stop = vehicle.first + vehicle.steps;
      for (let step = 0; step < vehicle.steps; step++) this.vehicleOf.push(vehicle);
    }
    this.end = this.vehicles.reduce((end, { stop }) => Math.max(end, times[stop - 1]), 0);
    // The steps that serve, in the order of time.
    this.services = [...arcs.keys()].filter((step) => serves[step]);
    this.services.sort((a, b) => times[a] - times[b]);
    this.serviceTimes = this.services.map((step) => times[step]);
    this.servedBy = new Int32Array(2 * this.streetCount).fill(-1);
    for (const step of this.services) this.servedBy[arcs[step]] = step;
  }

  priority(street) {
    return this.priorities ? this.priorities[street] : 1;
  }

  startOf(step) {
    return step > this.vehicleOf[step].first ? this.steps.times[step - 1] : 0;
  }

  /** The step that a vehicle is making at a time, and the share of it that is done. */
  whereabouts(vehicle, time) {
    const step = countUpTo(this.steps.times, time, vehicle.first, vehicle.stop);
    if (step === vehicle.stop) return { step: step - 1, share: 1 };
    const start = this.startOf(step);
    return { step, share: (time - start) / (this.steps.times[step] - start) };
  }

  /** An arc's points as [x, y], in the direction travelled. */
  line(arc) {
    const line = [];
    for (let at = this.offsets[arc >> 1]; at < this.offsets[(arc >> 1) + 1]; at += 2) {
      line.push([this.points[at], this.points[at + 1]]);
    }
    return arc & 1 ? line.reverse() : line;
  }

  boxOf(streets) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const street of streets) {
      for (let side = 0; side < 4; side++) {
        box[side] = (side < 2 ? Math.min : Math.max)(box[side], this.boxes[4 * street + side]);
      }
    }
    return box;
  }

  touches(street, [left, top, right, bottom]) {
    const boxes = this.boxes, at = 4 * street;
    return boxes[at] <= right && boxes[at + 2] >= left && boxes[at + 1] <= bottom && boxes[at + 3] >= top;
  }

  /** The street nearest to a point, or -1 if none is within reach. */
  nearest(x, y, reach) {
    const around = [x - reach, y - reach, x + reach, y + reach], points = this.points;
    let best = -1;
    for (let street = 0; street < this.streetCount; street++) {
      if (!this.touches(street, around)) continue;
      for (let at = this.offsets[street] + 2; at < this.offsets[street + 1]; at += 2) {
        const dx = points[at] - points[at - 2], dy = points[at + 1] - points[at - 1];
        const px = x - points[at - 2], py = y - points[at - 1];
        const share = clamp((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0, 1);
        const distance = Math.hypot(px - share * dx, py - share * dy);
        if (distance < reach) [best, reach] = [street, distance];
      }
    }
    return best;
  }

  streetName(street) {
    const { names, vertexNames, ends } = this.streets;
    if (names) return names[street] || "Unnamed street";
    return `${vertexNames[ends[2 * street]]} – ${vertexNames[ends[2 * street + 1]]}`;
  }

  timeText(time) {
    if (!this.inSeconds) return numberText(time);
    if (time < 59.5) return `${Math.round(time)} s`;
    const minutes = Math.round(time / 60), hours = Math.floor(minutes / 60);
    return hours ? `${hours} h ${String(minutes % 60).padStart(2, "0")} min` : `${minutes} min`;
  }
}

/** The start of a line, up to a share of its length, and the heading where that ends. */
function partOf(line, share) {
  const lengths = line.slice(1).map(([x, y], at) => Math.hypot(x - line[at][0], y - line[at][1]));
  let left = share * lengths.reduce((sum, length) => sum + length), at = 0;
  while (at < lengths.length - 1 && left > lengths[at]) left -= lengths[at++];
  const [x, y] = line[at], heading = Math.atan2(line[at + 1][1] - y, line[at + 1][0] - x);
  const tip = [x + left * Math.cos(heading), y + left * Math.sin(heading)];
  return { line: [...line.slice(0, at + 1), tip], tip, heading };
}
