import { MULTIPLANAR_TYPE, Niivue, NVImage, NVMesh, SHOW_RENDER, SLICE_TYPE } from '@niivue/niivue';
import { LEGEND, type LegendEntry } from '../../../core/analyses/layers/legend.ts';
import { range } from '../../../core/arrays.ts';
import type { Vector } from '../../../core/image/grid.ts';
import type { Volume } from '../../../core/image/read.ts';
import { voxelAt } from '../../../core/image/sample.ts';
import { along, placeOn, TINT, type Rgb, type Scale } from '../../../core/report/colours.ts';
import { OUTLINES } from '../../../core/report/paint.ts';
import { significant } from '../../../core/text.ts';
import type { Backdrop } from './context.svelte.ts';
import type { Shown } from './shown.ts';
import { withEmptyFirstStreamline } from './tck.ts';
import { EDGE, EDGE_COLOUR, shadesOf, shellOf, WHITE } from './tested-edge.ts';

const SLICES = {
  all: SLICE_TYPE.MULTIPLANAR,
  axial: SLICE_TYPE.AXIAL,
  coronal: SLICE_TYPE.CORONAL,
  sagittal: SLICE_TYPE.SAGITTAL,
  streamlines: SLICE_TYPE.RENDER,
};

export type View = keyof typeof SLICES;

/** NiiVue blends neighbouring entries of a colour map, so colours that must stay apart keep a margin, or get a band. */
const MARGIN = 6;
const LAYER_BAND = 50;
const CATEGORY_BAND = 30;

/** The first scale has the lower half of the colour map, and the second the upper half. */
function shadeOn(scales: Scale[], value: number): number {
  const { index, share } = placeOn(scales, value);
  return 128 * index + MARGIN + Math.round((127 - 2 * MARGIN) * share);
}

const entryOf = (layer: number): LegendEntry | undefined => LEGEND.find((entry) => entry.layer === layer);

const imageOf = (bytes: Uint8Array<ArrayBuffer>): Promise<NVImage> =>
  NVImage.loadFromFile({ file: new File([bytes], bytes[0] === 0x1f ? 'image.nii.gz' : 'image.nii') });

const valueAt = ({ grid, values }: Pick<Shown, 'grid' | 'values'>, position: Vector): number =>
  values[voxelAt(grid, position)] ?? 0;

/** The image's voxels are replaced by shades, which its header must not scale. */
function holding(image: NVImage, fill: (voxels: Float32Array) => void): NVImage {
  fill(image.img as Float32Array);
  if (image.hdr) Object.assign(image.hdr, { scl_slope: 1, scl_inter: 0 });
  return image;
}

/** After every change NiiVue builds all its textures again, and draws. Without a graphics card each takes seconds. */
function drawOnceAFrame(viewer: Niivue): void {
  const [update, draw] = [viewer.updateGLVolume.bind(viewer), viewer.drawScene.bind(viewer)];
  let [waiting, stale] = [false, false];
  viewer.drawScene = () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      if (viewer.canvas?.isConnected) {
        if (stale) update();
        draw();
      }
      waiting = stale = false;
    });
  };
  viewer.updateGLVolume = () => {
    stale = true;
    viewer.drawScene();
  };
}

/** NiiVue, showing an underlay and its overlays. Overlays are given to it as shades from 0 to 255, so that they look as in the report. */
export class Scene {
  /** What the voxels truly hold, for the read-out. */
  private reading?: (position: Vector) => string;
  private layers?: NVImage;
  private requests = 0;
  private streamlines?: Uint8Array;

  private backdrop?: { of: Backdrop; edge: boolean };
  private regionAt?: (position: Vector) => string | undefined;

  private constructor(
    private readonly viewer: Niivue,
    private readonly mask?: Volume,
  ) {}

  static async on(
    canvas: HTMLCanvasElement,
    backdrop: Backdrop,
    mask: Volume | undefined,
    edge: boolean,
    onPosition: (text: string) => void,
  ): Promise<Scene> {
    const viewer = new Niivue({
      backColor: [0, 0, 0, 1],
      fontColor: [1, 1, 1, 1],
      crosshairColor: [0.3, 0.9, 0.6, 0.8],
      crosshairWidth: 0.4,
      crosshairWidthUnit: 'percent',
      multiplanarPadPixels: 14,
      show3Dcrosshair: false,
      crosshairGap: 6,
      isRadiologicalConvention: false,
      isNearestInterpolation: true,
      showAllOrientationMarkers: true,
      sagittalNoseLeft: true,
      multiplanarLayout: MULTIPLANAR_TYPE.GRID,
      multiplanarShowRender: SHOW_RENDER.ALWAYS,
      dragAndDropEnabled: false,
      loadingText: '',
      logLevel: 'error',
    });
    await viewer.attachToCanvas(canvas);
    drawOnceAFrame(viewer);
    const scene = new Scene(viewer, mask);
    // NiiVue's own needs the textures, which wait for the next frame.
    viewer.createOnLocationChange = () => onPosition(scene.describe(scene.position()));
    const I = range(256);
    const [R, G, B] = range(3).map((channel) =>
      I.map((entry) => (entry > (WHITE + EDGE) / 2 ? EDGE_COLOUR[channel] : Math.min(entry, WHITE))),
    );
    viewer.addColormap('anatomy', { R, G, B, A: I.map((entry) => (entry > WHITE + 4 ? 4 : Math.round(entry / 2))), I });
    await scene.setBackdrop(backdrop, edge);
    return scene;
  }

  private position(): Vector {
    const [x, y, z] = this.viewer.frac2mm(this.viewer.scene.crosshairPos, 0, true);
    return [x, y, z];
  }

  private describe([x, y, z]: Vector): string {
    const coordinates = `x ${Math.round(x) + 0}, y ${Math.round(y) + 0}, z ${Math.round(z) + 0} mm`;
    return this.reading
      ? [coordinates, this.reading([x, y, z]), this.regionAt?.([x, y, z])].filter(Boolean).join(' · ')
      : coordinates;
  }

  setAtlas(regionAt: Scene['regionAt']): void {
    this.regionAt = regionAt;
    this.viewer.createOnLocationChange();
  }

  /** Draws on this anatomy, with or without the edge of the tested mask. The overlays and the crosshair stay. */
  async setBackdrop(backdrop: Backdrop, edge: boolean): Promise<void> {
    if (this.backdrop?.of === backdrop && this.backdrop.edge === edge) return;
    const wanted = (this.backdrop = { of: backdrop, edge });
    const image = await imageOf(backdrop.bytes);
    if (wanted !== this.backdrop) return;
    holding(image, (voxels) => voxels.set(shadesOf(backdrop, edge ? this.mask : undefined)));
    Object.assign(image, { colormap: 'anatomy' }, { cal_min: 0, cal_max: 255 });
    const { viewer } = this;
    const [old, ...overlays] = viewer.volumes;
    const position = old && this.position();
    while (viewer.volumes.length) viewer.removeVolumeByIndex(viewer.volumes.length - 1);
    for (const volume of [image, ...overlays]) viewer.addVolume(volume);
    if (old) this.goTo(position);
  }

  /** The first map that is shown puts the crosshair on `peak`, and turns the rendering to its side. The edge of `outlined` is drawn over it. */
  async showMap(shown: Shown, peak?: Vector, outlined?: Volume): Promise<void> {
    const request = ++this.requests;
    const [overlay, edge] = await Promise.all([imageOf(shown.bytes), outlined && imageOf(shown.bytes)]);
    if (request !== this.requests) return;
    const { values, scales, categories, symbol, blank } = shown;
    holding(overlay, (shades) => {
      for (let i = 0; i < values.length; i++) {
        if (!values[i]) continue;
        shades[i] = categories.length ? CATEGORY_BAND * values[i] : shadeOn(scales, values[i]);
      }
    });
    const shareOf = (entry: number): number => Math.min(1, Math.max(0, ((entry % 128) - MARGIN) / (127 - 2 * MARGIN)));
    const first = !this.reading;
    this.reading = (position) => {
      const value = valueAt(shown, position);
      return value
        ? (categories.find((category) => category.value === value)?.name ?? `${symbol} = ${significant(value)}`)
        : this.mask && !valueAt(this.mask, position)
          ? 'not tested'
          : blank;
    };
    this.clear();
    if (first)
      Object.assign(this.viewer.scene, { renderAzimuth: peak && peak[0] > 0 ? 260 : 100, renderElevation: 10 });
    this.overlay('map', overlay, 1, (entry) => {
      const scale = scales[entry >> 7] ?? scales[0];
      const category = categories.find(({ value }) => value === Math.round(entry / CATEGORY_BAND));
      return scale ? along(scale.stops, shareOf(entry)) : (category?.colour ?? [0, 0, 0]);
    });
    if (edge && outlined)
      this.overlay(
        'outline',
        holding(edge, (shades) => shades.set(shellOf(outlined))),
        1,
        () => OUTLINES[1],
      );
    this.goTo(first ? peak : undefined);
  }

  /** Readies the layers of this image for `repaint`. NiiVue has one opacity an overlay, so the tint gets its own. */
  async showLayers(bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const [image, ...overlays] = await Promise.all(range(3).map(() => imageOf(bytes)));
    this.layers = image;
    this.reading = (position) => {
      const voxel = Array.from(image.mm2vox(position)) as Vector;
      const inside = voxel.every((index, axis) => index >= 0 && index < (image.dimsRAS?.[axis + 1] ?? 0));
      return entryOf(inside ? image.getValue(...voxel) : 0)?.name ?? '';
    };
    overlays.forEach((overlay, solid) => {
      overlay.img?.fill(0);
      this.overlay(
        'layers',
        overlay,
        solid ? 1 : TINT,
        (entry) => entryOf(Math.round(entry / LAYER_BAND))?.colour ?? [0, 0, 0],
      );
    });
  }

  private overlay(colormap: string, image: NVImage, opacity: number, colourOf: (entry: number) => Rgb): void {
    const I = range(256);
    const [R, G, B] = range(3).map((channel) => I.map((entry) => colourOf(entry)[channel]));
    this.viewer.addColormap(colormap, { R, G, B, A: I.map((entry) => (entry < MARGIN / 2 ? 0 : 255)), I });
    // With a label's intent, NiiVue would choose colours of its own.
    if (image.hdr) image.hdr.intent_code = 0;
    this.viewer.addVolume(Object.assign(image, { colormap, opacity }, { cal_min: 0, cal_max: 255 }));
  }

  /** Shows the streamlines of a TCK file in place of any others. They are coloured by direction, and seen only in 3D. */
  async showStreamlines(bytes?: Uint8Array): Promise<void> {
    const { viewer } = this;
    this.streamlines = bytes;
    const mesh = bytes && (await NVMesh.readMesh(withEmptyFirstStreamline(bytes).buffer, 'streamlines.tck', viewer.gl));
    if (bytes !== this.streamlines) return;
    for (const old of [...viewer.meshes]) viewer.removeMesh(old);
    Object.assign(viewer.opts, { meshXRay: 0.9, meshThicknessOn2D: 0 });
    if (mesh) viewer.addMesh(mesh);
  }

  clear(): void {
    while (this.viewer.volumes.length > 1) this.viewer.removeVolumeByIndex(1);
  }

  /** An image's voxels, in the order in which they are stored. */
  async valuesOf(bytes: Uint8Array<ArrayBuffer>): Promise<ArrayLike<number>> {
    return (await imageOf(bytes)).img as ArrayLike<number>;
  }

  repaint(layers: Uint8Array): void {
    this.layers?.img?.set(layers);
    this.viewer.volumes.slice(1).forEach(({ img }, solid) => {
      const entries = range(LEGEND.length).map((layer) =>
        Boolean(entryOf(layer)?.tint) === Boolean(solid) ? 0 : layer * LAYER_BAND,
      );
      img?.set(layers.map((layer) => entries[layer]));
    });
    this.viewer.updateGLVolume();
    this.goTo();
  }

  /** Moves the crosshair, if given a position in mm, and brings the read-out up to date. */
  goTo(position?: Vector): void {
    if (position) this.viewer.scene.crosshairPos = this.viewer.mm2frac(position, 0, true);
    this.viewer.drawScene();
    this.viewer.createOnLocationChange();
  }

  /** On a phone the viewer may be out of sight when a peak is chosen in the table below it. */
  showPeak(position: Vector): void {
    this.goTo(position);
    this.viewer.canvas?.scrollIntoView({ block: 'nearest' });
  }

  move(step: Vector): void {
    this.viewer.moveCrosshairInVox(...step);
  }

  /** NiiVue's own marks of the sides cannot say that they are in doubt. The page draws those of a single slice. */
  setView(view: View, sidesUnknown: boolean): void {
    this.viewer.opts.isOrientationTextVisible = !sidesUnknown && view !== 'axial' && view !== 'coronal';
    this.viewer.setSliceType(SLICES[view]);
  }

  close(): void {
    this.viewer.cleanup();
  }
}
