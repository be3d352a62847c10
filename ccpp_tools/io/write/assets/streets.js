// The layer of streets. As time moves, it repaints only those whose state changes.

const WAITING = "#b4bcc7", OPTIONAL = "#dcdfe4", WARNING = "#c62828";
const TIME_COLOURS = [[68, 1, 84], [62, 74, 137], [40, 126, 142], [46, 177, 125], [170, 214, 40]];
const SHADES = 48;
const STREETS_PER_STROKE = 64; // a path of thousands of streets is slow to fill

function timeColour(share) {
  const place = (Math.round(share * SHADES) / SHADES) * (TIME_COLOURS.length - 1);
  const at = Math.min(Math.floor(place), TIME_COLOURS.length - 2), next = TIME_COLOURS[at + 1];
  return `rgb(${TIME_COLOURS[at].map((level, i) => Math.round(level + (next[i] - level) * (place - at)))})`;
}

class StreetLayer {
  constructor(canvas, plan, state) {
    Object.assign(this, { canvas, plan, state, painted: 0 });
    // Streets of higher priority are wider, in three steps.
    const values = [...new Set(plan.priorities ?? [1])].sort((a, b) => a - b);
    const rank = (value) => (countUpTo(values, value) - 1) / (values.length - 1 || 1);
    this.emphasis = Float32Array.from({ length: plan.streetCount }, (_, street) =>
      values.length > 1 ? 0.8 + 0.4 * Math.round(2 * rank(plan.priority(street))) : 1,
    );
    this.shades = Array.from({ length: SHADES + 1 }, (_, shade) => timeColour(shade / SHADES));
  }

  colourOf(step) {
    const { plan, state } = this;
    if (!state.byTime) return plan.vehicleOf[step].colour;
    return this.shades[Math.round((SHADES * plan.steps.times[step]) / (plan.end || 1))];
  }

  widthAt(camera) {
    const width = clamp(0.55 * Math.sqrt(this.plan.typicalSpan * camera.scale), 1, 6);
    return this.plan.bothWays ? Math.max(1, 0.7 * width) : width;
  }

  redraw(camera) {
    const { plan, state } = this;
    this.camera = camera;
    this.pen = cleared(this.canvas, camera.width, camera.height);
    const view = camera.view(12), optional = [], waiting = [], leftOut = [];
    for (let street = 0; street < plan.streetCount; street++) {
      if (!plan.touches(street, view)) continue;
      if (plan.reasons.has(street)) leftOut.push(2 * street);
      const way = plan.streets.oneWay[street], hasLanes = this.hasLanes(street);
      for (const arc of hasLanes ? [2 * street, 2 * street + 1] : [2 * street + (way < 0)]) {
        const step = hasLanes ? plan.servedBy[arc] : Math.max(plan.servedBy[arc], plan.servedBy[arc ^ 1]);
        if (step < 0 || !state.shows(plan.vehicleOf[step])) optional.push(arc);
        else if (plan.steps.times[step] > state.time) waiting.push(arc);
      }
    }
    this.stroke(optional, OPTIONAL, 0.8);
    this.stroke(waiting, WAITING);
    const thickening = Math.max(1, 3.5 / this.widthAt(camera)); // so that it shows from afar
    this.strokeDashed(leftOut, WARNING, 0.45 * thickening, [0.6 * thickening, 1.1 * thickening]);
    this.drawLinks(new Set(optional.map((arc) => arc >> 1)));
    this.painted = 0;
    this.catchUp();
  }

  /** With one vehicle in view, dashes show which of the other streets it drives along. */
  drawLinks(others) {
    const { plan } = this, vehicle = this.state.only ?? plan.vehicles[0];
    const isAlone = this.state.only || plan.vehicles.length === 1;
    const driven = isAlone ? plan.steps.arcs.slice(vehicle.first, vehicle.stop) : [];
    const links = driven.filter((arc) => others.delete(arc >> 1));
    byId("link-key").hidden = !links.length;
    this.strokeDashed(links, plan.isFleet ? vehicle.colour : "#5c6675", 0.5, [1, 1.5]);
  }

  /** The dash and the gap are in widths of a street. */
  strokeDashed(arcs, colour, thinning, pattern) {
    this.pen.setLineDash(pattern.map((length) => length * this.widthAt(this.camera)));
    this.stroke(arcs, colour, thinning);
    this.pen.setLineDash([]);
  }

  /** Returns whether it painted over colours, which leaves fringes until the next `redraw`. */
  catchUp() {
    const { plan, state } = this, view = this.camera.view(12), groups = new Map();
    const due = countUpTo(plan.serviceTimes, state.time), goesBack = due < this.painted;
    for (const step of plan.services.slice(Math.min(due, this.painted), Math.max(due, this.painted))) {
      const arc = plan.steps.arcs[step];
      if (!state.shows(plan.vehicleOf[step]) || !plan.touches(arc >> 1, view)) continue;
      const colour = goesBack ? WAITING : this.colourOf(step);
      if (!groups.has(colour)) groups.set(colour, []);
      groups.get(colour).push(arc);
    }
    for (const [colour, arcs] of groups) this.stroke(arcs, colour);
    this.painted = due;
    return goesBack;
  }

  hasLanes(street) {
    const { bothWays, streets } = this.plan;
    return bothWays && streets.required[street] && !streets.oneWay[street];
  }

  /** How far to the right of the street's middle an arc is drawn, in pixels. */
  lane(arc, camera) {
    return this.hasLanes(arc >> 1) ? 0.6 * this.widthAt(camera) * this.emphasis[arc >> 1] : 0;
  }

  stroke(arcs, colour, thinning = 1) {
    const { pen, camera } = this, width = thinning * this.widthAt(camera);
    pen.strokeStyle = colour;
    // Round ends cost most of the time, and do not show on a thin line.
    [pen.lineCap, pen.lineJoin] = width > 3 ? ["round", "round"] : ["butt", "bevel"];
    for (const emphasis of new Set(arcs.map((arc) => this.emphasis[arc >> 1]))) {
      const alike = arcs.filter((arc) => this.emphasis[arc >> 1] === emphasis);
      pen.lineWidth = width * emphasis;
      for (let first = 0; first < alike.length; first += STREETS_PER_STROKE) {
        pen.beginPath();
        for (const arc of alike.slice(first, first + STREETS_PER_STROKE)) {
          trace(pen, this.onScreen(arc, camera));
        }
        pen.stroke();
      }
    }
  }

  onScreen(arc, camera) {
    const line = this.plan.line(arc).map((point) => camera.toScreen(point)), lane = this.lane(arc, camera);
    if (!lane) return line;
    return line.map(([x, y], at) => {
      const [from, to] = [line[Math.max(at - 1, 0)], line[Math.min(at + 1, line.length - 1)]];
      const heading = Math.atan2(to[1] - from[1], to[0] - from[0]);
      return [x - lane * Math.sin(heading), y + lane * Math.cos(heading)];
    });
  }
}

function trace(pen, line) {
  pen.moveTo(line[0][0], line[0][1]);
  for (let at = 1; at < line.length; at++) pen.lineTo(line[at][0], line[at][1]);
}
