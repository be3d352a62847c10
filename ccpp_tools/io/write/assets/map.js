// The map: its layers, the vehicles on top of them, and the tip under the pointer.

const QUICK_DRAW = 10; // ms. A slower picture is only stretched during a gesture.
const REST = 140; // ms without a change, after which everything is drawn afresh
const MOST_DRAWN_LIVE = 1500; // streets

class MapView {
  constructor(plan, state) {
    Object.assign(this, { plan, state, pointed: -1, marked: [], drawTime: 0 });
    this.streets = new StreetLayer(byId("street-layer"), plan, state);
    this.tiles = new TileLayer(byId("tile-layer"), plan.world);
    this.stretched = ["tile-layer", "street-layer", "label-layer"].map(byId);
    this.camera = new Camera(byId("map"), plan.boxOf(plan.sizes.keys()), () => this.moved());
    this.camera.listen((place, reach) => this.point(place, reach));
    new ResizeObserver(() => this.resize()).observe(byId("map"));
    this.resize();
  }

  resize() {
    if (matchMedia("print").matches) return;
    this.camera.resize();
    this.redraw();
  }

  /** Frame what the vehicles in view drive, and for the whole plan what it leaves out nearby. */
  fit() {
    const { plan, state } = this;
    const arcs = plan.steps.arcs.filter((_, step) => state.shows(plan.vehicleOf[step]));
    const driven = arcs.map((arc) => arc >> 1), box = plan.boxOf(driven);
    const margin = 0.15 * Math.max(box[2] - box[0], box[3] - box[1]);
    const around = box.map((side, at) => side + (at < 2 ? -margin : margin));
    const leftOut = state.only ? [] : [...plan.reasons.keys()].filter((street) => plan.touches(street, around));
    this.camera.frame(plan.boxOf(driven.concat(leftOut)));
  }

  redraw(atRest = true) {
    const began = performance.now(), camera = this.camera.snapshot();
    this.tiles.redraw(camera, atRest);
    this.streets.redraw(camera);
    drawLabels(byId("label-layer"), this.plan, camera, this.streets.widthAt(camera));
    drawSigns(byId("label-layer").getContext("2d"), this.plan, camera);
    for (const layer of this.stretched) layer.style.transform = "";
    this.drawVehicles();
    this.drawTime = performance.now() - began;
  }

  redrawAtRest() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.redraw(), REST);
  }

  moved() {
    this.pointed = -1;
    byId("tip").hidden = true;
    this.redrawAtRest();
    this.nextFrame ||= requestAnimationFrame(() => {
      this.nextFrame = 0;
      if (this.drawTime < QUICK_DRAW && this.plan.streetCount <= MOST_DRAWN_LIVE) return this.redraw(false);
      const now = this.camera, then = this.streets.camera, factor = now.scale / then.scale;
      const shift = `translate(${now.x - factor * then.x}px, ${now.y - factor * then.y}px)`;
      for (const layer of this.stretched) layer.style.transform = `${shift} scale(${factor})`;
      this.drawVehicles();
    });
  }

  timeChanged() {
    if (this.streets.catchUp()) this.redrawAtRest();
    this.drawVehicles();
  }

  /** Highlight some arcs, and bring them into view. */
  mark(arcs) {
    this.marked = arcs;
    if (!arcs.length) return;
    const { plan, camera } = this, box = plan.boxOf(arcs.map((arc) => arc >> 1)), view = camera.view();
    const isInView = box.every((side, at) => (at < 2 ? side >= view[at] : side <= view[at]));
    if (!isInView || plan.typicalSpan * camera.scale < 30) {
      camera.frame(box.map((side, at) => side + (at < 2 ? -4 : 4) * plan.typicalSpan));
    }
  }

  drawVehicles() {
    const { plan, state, camera, streets } = this, width = streets.widthAt(camera);
    const pen = cleared(byId("vehicle-layer"), camera.width, camera.height);
    const stroke = (lines, strokeStyle, lineWidth) => {
      pen.beginPath();
      for (const line of lines) trace(pen, line);
      Object.assign(pen, { strokeStyle, lineWidth }).stroke();
    };
    const lit = this.pointed < 0 ? this.marked : [...this.marked, 2 * this.pointed];
    stroke(lit.map((arc) => streets.onScreen(arc, camera)), "#ffc40088", width + 9);

    const markers = plan.vehicles.filter((vehicle) => state.shows(vehicle)).map((vehicle) => {
      const { step, share } = plan.whereabouts(vehicle, state.time), arc = plan.steps.arcs[step];
      const done = partOf(streets.onScreen(arc, camera), share), serves = plan.steps.serves[step];
      if (serves && share < 1) stroke([done.line], streets.colourOf(step), width * streets.emphasis[arc >> 1]);
      return { vehicle, ...done, isFilled: serves || share === 1, isMoving: share < 1 };
    });
    drawDepot(pen, camera.toScreen(plan.line(plan.steps.arcs[0])[0]));
    for (const marker of markers) drawVehicle(pen, marker, plan.isFleet);
  }

  point(place, reach = 10) {
    const { plan, camera } = this, tip = byId("tip");
    this.pointed = place ? plan.nearest(...camera.toPlan(...place), reach / camera.scale) : -1;
    tip.hidden = this.pointed < 0;
    this.drawVehicles();
    if (tip.hidden) return;
    const [name, ...facts] = this.describe(this.pointed);
    tip.replaceChildren(element("strong", "", name), ...facts.map((fact) => element("p", "", fact)));
    tip.style.left = "0";
    const [x, y] = place, above = y - tip.offsetHeight - 14;
    tip.style.left = `${clamp(x - tip.offsetWidth / 2, 4, camera.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${above < 54 ? y + 22 : above}px`;
  }

  describe(street) {
    const { plan } = this, { times } = plan.steps;
    const steps = [...plan.servedBy.subarray(2 * street, 2 * street + 2)].filter((step) => step >= 0);
    const facts = steps.sort((a, b) => times[a] - times[b]).map((step, at) => {
      const who = plan.isFleet ? ` by vehicle ${plan.vehicleOf[step].number}` : "";
      return `${at ? "The other way" : "Served"} at ${plan.timeText(times[step])}${who}`;
    });
    const isRequired = plan.streets.required[street];
    if (plan.reasons.has(street)) facts.push(`Left out: ${plan.reasons.get(street)}`);
    else if (!steps.length) facts.push(isRequired ? "Served by another vehicle" : "Needs no service");
    if (plan.priorities && isRequired) facts.push(`Priority ${numberText(plan.priority(street))}`);
    if (plan.streets.oneWay[street]) facts.push("One-way");
    return [plan.streetName(street), ...facts, ...describeSigns(plan, street)];
  }
}

function drawDepot(pen, point) {
  turned(pen, point, -Math.PI / 2, () => {
    pen.beginPath();
    for (let corner = 0; corner < 10; corner++) {
      const radius = corner % 2 ? 5.5 : 13, angle = (corner * Math.PI) / 5;
      pen.lineTo(radius * Math.cos(angle), radius * Math.sin(angle));
    }
    pen.closePath();
    Object.assign(pen, { fillStyle: "gold", strokeStyle: INK, lineWidth: 1.3 }).fill();
    pen.stroke();
  });
}

/** A drop that points ahead. It is hollow while the vehicle only drives. */
function drawVehicle(pen, { vehicle, tip, heading, isFilled, isMoving }, isNumbered) {
  const [inside, outside] = isFilled ? [vehicle.colour, "white"] : ["white", vehicle.colour];
  turned(pen, tip, heading, () => {
    const opening = isMoving ? 0.85 : 0;
    pen.beginPath();
    pen.arc(0, 0, 10, opening, 2 * Math.PI - opening);
    if (isMoving) pen.lineTo(16, 0);
    pen.closePath();
    Object.assign(pen, { strokeStyle: "#0005", lineWidth: 4 }).stroke();
    Object.assign(pen, { fillStyle: inside, strokeStyle: outside, lineWidth: 2 }).fill();
    pen.stroke();
  });
  Object.assign(pen, { font: `bold 11px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  pen.fillStyle = outside;
  if (isNumbered) pen.fillText(vehicle.number, tip[0], tip[1] + 0.5);
}
