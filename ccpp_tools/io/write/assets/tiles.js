// The background map. It asks for nothing until the user turns it on.

const TILE_SERVER = "https://tile.openstreetmap.org", TILE_PIXELS = 256, DEEPEST_ZOOM = 19;
const MOST_TILES_KEPT = 400;

class TileLayer {
  constructor(canvas, world) {
    Object.assign(this, { canvas, world, isOn: false, images: new Map() });
  }

  /** Tiles that are missing are fetched only if `mayFetch`, so that a gesture floods no server. */
  redraw(camera, mayFetch) {
    this.camera = camera;
    if (!this.isOn) {
      this.canvas.width = 0;
      return;
    }
    const pen = cleared(this.canvas, camera.width, camera.height), { left, top, unit } = this.world;
    const worldPixels = camera.scale / unit;
    const zoom = clamp(Math.round(Math.log2(worldPixels / TILE_PIXELS)), 0, DEEPEST_ZOOM);
    const count = 2 ** zoom, side = worldPixels / count;
    const [x0, y0] = camera.toScreen([-left / unit, -top / unit]);
    for (let row = Math.max(0, Math.floor(-y0 / side)); row < count && y0 + row * side < camera.height; row++) {
      for (let column = Math.floor(-x0 / side); x0 + column * side < camera.width; column++) {
        const image = this.tile(`${zoom}/${((column % count) + count) % count}/${row}`, mayFetch);
        if (image?.complete && image.naturalWidth) {
          pen.drawImage(image, x0 + column * side, y0 + row * side, side + 0.5, side + 0.5);
        }
      }
    }
  }

  tile(name, mayFetch) {
    if (mayFetch && !this.images.has(name)) {
      const image = new Image();
      image.onload = () => this.redraw(this.camera, false);
      image.onerror = () => (byId("tiles-failed").hidden = false);
      image.src = `${TILE_SERVER}/${name}.png`;
      this.images.set(name, image);
      if (this.images.size > MOST_TILES_KEPT) this.images.delete(this.images.keys().next().value);
    }
    return this.images.get(name);
  }

  turn(isOn) {
    this.isOn = isOn;
    this.images.clear(); // so that those that failed are tried again
    byId("tiles-failed").hidden = true;
  }
}
