// The clock, and the controls that set it.

function start(plan) {
  const state = {
    time: plan.end,
    byTime: !plan.isFleet,
    only: null, // the one vehicle in view, if the user chose one
    shows: (vehicle) => !state.only || vehicle === state.only,
  };
  showFigures(plan);
  const map = new MapView(plan, state);
  const curve = new Curve(byId("curve"), plan, state, seek);
  const directions = new Directions(plan, state, chooseVehicle, chooseLine);
  showLeftOut(plan, chooseStreets);
  const slider = byId("time"), playButton = byId("play");
  const longestWalk = plan.vehicles.reduce((most, { steps }) => Math.max(most, steps), 0);
  const playSeconds = clamp(longestWalk / 3, 6, 60);
  let playing = 0; // the number of the next frame, while the clock runs

  function show(time) {
    state.time = clamp(time, 0, plan.end);
    const served = countUpTo(curve.times, state.time), clock = plan.timeText(state.time);
    slider.value = plan.end ? slider.max * (state.time / plan.end) : slider.max;
    slider.setAttribute("aria-valuetext", clock);
    byId("clock").textContent = plan.inSeconds ? clock : `time ${clock}`;
    const total = element("span", "total", ` of ${numberText(curve.times.length + plan.servicesLeftOut)}`);
    byId("progress").replaceChildren(numberText(served), total, " served");
    map.timeChanged();
    curve.draw();
    directions.timeChanged();
  }

  function seek(time) {
    pause();
    show(time);
  }

  function setPlaying(frame) {
    playing = frame;
    playButton.setAttribute("aria-pressed", Boolean(frame));
  }

  function pause() {
    cancelAnimationFrame(playing);
    setPlaying(0);
  }

  function play() {
    map.mark([]);
    if (state.time >= plan.end) {
      state.time = 0;
      map.redraw();
    }
    let last = null;
    const advance = (now) => {
      const seconds = Math.min(now - (last ?? now), 250) / 1000; // a hidden tab must not skip ahead
      last = now;
      show(state.time + (plan.end * seconds * byId("pace").value) / playSeconds);
      if (state.time < plan.end) playing = requestAnimationFrame(advance);
      else pause();
    };
    setPlaying(requestAnimationFrame(advance));
  }

  function refresh() {
    curve.refresh();
    directions.refresh();
    map.redraw();
    show(state.time);
  }

  function chooseVehicle(vehicle) {
    state.only = vehicle;
    map.mark([]);
    map.fit();
    refresh();
  }

  function chooseLine(vehicle, first, stop) {
    map.mark(plan.steps.arcs.slice(first, stop));
    seek(first > vehicle.first ? plan.steps.times[first - 1] : 0);
    byId("map").scrollIntoView({ block: "nearest" });
  }

  function chooseStreets(streets) {
    map.mark(streets.map((street) => 2 * street));
    map.drawVehicles();
    byId("map").scrollIntoView({ block: "nearest" });
  }

  slider.oninput = () => seek(plan.end * (slider.value / slider.max));
  slider.onkeydown = (event) => {
    const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!way) return;
    event.preventDefault();
    seek(state.time + (way * plan.end) / 200);
  };
  playButton.onclick = () => (playing ? pause() : play());
  byId("zoom-in").onclick = () => map.camera.zoom(1.6);
  byId("zoom-out").onclick = () => map.camera.zoom(1 / 1.6);
  byId("zoom-fit").onclick = () => map.fit();
  byId("by-time-switch").hidden = !plan.isFleet;
  byId("by-time").onchange = ({ target }) => {
    state.byTime = target.checked;
    refresh();
  };
  byId("tiles-switch").hidden = !plan.world;
  byId("credit").hidden = !plan.attribution;
  byId("tiles").onchange = ({ target }) => {
    map.tiles.turn(target.checked);
    byId("credit").hidden = !(target.checked || plan.attribution);
    map.redraw();
  };
  byId("one-way-key").hidden = !plan.streets.oneWay.some(Boolean);
  byId("left-out-key").hidden = !plan.reasons.size;
  byId("print").onclick = () => window.print();
  map.fit();
  refresh();
}

start(new Plan(JSON.parse(byId("data").textContent)));
