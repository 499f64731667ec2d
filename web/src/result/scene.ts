import { MULTIPLANAR_TYPE, Niivue, NVImage, SHOW_RENDER, SLICE_TYPE } from '@niivue/niivue';
import { LEGEND, type LegendEntry } from '../../../core/analyses/layers/legend.ts';
import { range } from '../../../core/arrays.ts';
import type { Vector } from '../../../core/image/grid.ts';
import { along, COOL, placeOn, scalesOf, TINT, WARM, type Rgb } from '../../../core/report/colours.ts';
import type { MapSummary } from '../../../core/report/map-summary.ts';
import { significant } from '../../../core/text.ts';

const SLICES = {
  all: SLICE_TYPE.MULTIPLANAR,
  axial: SLICE_TYPE.AXIAL,
  coronal: SLICE_TYPE.CORONAL,
  sagittal: SLICE_TYPE.SAGITTAL,
};

export type View = keyof typeof SLICES;

/** NiiVue blends neighbouring entries of a colour map, so colours that must stay apart keep a margin, or get a band. */
const MARGIN = 6;
const LAYER_BAND = 50;

const entryOf = (layer: number): LegendEntry | undefined => LEGEND.find((entry) => entry.layer === layer);

const imageOf = (bytes: Uint8Array<ArrayBuffer>): Promise<NVImage> =>
  NVImage.loadFromFile({ file: new File([bytes], 'image.nii.gz') });

/** NiiVue, showing an underlay and its overlays. Overlays are given to it as shades from 0 to 255, so that they look as in the report. */
export class Scene {
  /** What the voxels truly hold, for the read-out. */
  private reading?: { image: NVImage; describe(value: number): string };
  private requests = 0;

  private constructor(private readonly viewer: Niivue) {}

  static async on(
    canvas: HTMLCanvasElement,
    underlay: Uint8Array<ArrayBuffer>,
    onPlace: (text: string) => void,
  ): Promise<Scene> {
    const viewer = new Niivue({
      backColor: [0, 0, 0, 1],
      fontColor: [1, 1, 1, 1],
      crosshairColor: [0.3, 0.9, 0.6, 0.8],
      crosshairWidth: 0.4,
      crosshairWidthUnit: 'percent',
      multiplanarPadPixels: 22,
      crosshairGap: 6,
      isRadiologicalConvention: false,
      isNearestInterpolation: true,
      showAllOrientationMarkers: true,
      sagittalNoseLeft: true,
      multiplanarLayout: MULTIPLANAR_TYPE.AUTO,
      multiplanarShowRender: SHOW_RENDER.NEVER,
      dragAndDropEnabled: false,
      loadingText: '',
      logLevel: 'error',
    });
    await viewer.attachToCanvas(canvas);
    const scene = new Scene(viewer);
    viewer.onLocationChange = (location) => onPlace(scene.describe((location as { mm: Vector }).mm));
    viewer.addVolume(Object.assign(await imageOf(underlay), { cal_min: 0, cal_max: 290 }));
    return scene;
  }

  private describe([x, y, z]: Vector): string {
    const place = `x ${Math.round(x) + 0}, y ${Math.round(y) + 0}, z ${Math.round(z) + 0} mm`;
    if (!this.reading) return place;
    const { image, describe } = this.reading;
    const voxel = Array.from(image.mm2vox([x, y, z])) as Vector;
    const inside = voxel.every((index, axis) => index >= 0 && index < (image.dimsRAS?.[axis + 1] ?? 0));
    return `${place} · ${describe(inside ? image.getValue(...voxel) : 0)}`;
  }

  async showMap(bytes: Uint8Array<ArrayBuffer>, map: MapSummary): Promise<void> {
    const request = ++this.requests;
    const [image, overlay] = await Promise.all([imageOf(bytes), imageOf(bytes)]);
    if (request !== this.requests) return;
    const scales = scalesOf(map);
    const values = overlay.img as Float32Array;
    for (let i = 0; i < values.length; i++) {
      if (!values[i]) continue;
      const { index, share } = placeOn(scales, values[i]);
      values[i] = 128 * index + MARGIN + Math.round((127 - 2 * MARGIN) * share);
    }
    const shareOf = (entry: number): number => Math.min(1, Math.max(0, ((entry % 128) - MARGIN) / (127 - 2 * MARGIN)));
    const first = !this.reading;
    this.reading = {
      image,
      describe: (value) => (value ? `${map.symbol} = ${significant(value)}` : 'does not survive'),
    };
    this.clear();
    this.overlay('map', overlay, 1, (entry) => along(entry < 128 ? WARM : COOL, shareOf(entry)));
    this.goTo(first ? map.clusters[0]?.position : undefined);
  }

  /** Readies the layers of this image for `repaint`. NiiVue has one opacity an overlay, so the tint gets its own. */
  async showLayers(bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const [image, ...overlays] = await Promise.all(range(3).map(() => imageOf(bytes)));
    this.reading = { image, describe: (layer) => entryOf(layer)?.name ?? '' };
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

  clear(): void {
    if (this.viewer.volumes.length > 1) this.viewer.removeVolumeByIndex(1);
  }

  /** An image's voxels, in the order in which they are stored. */
  async valuesOf(bytes: Uint8Array<ArrayBuffer>): Promise<ArrayLike<number>> {
    return (await imageOf(bytes)).img as ArrayLike<number>;
  }

  repaint(layers: Uint8Array): void {
    this.reading?.image.img?.set(layers);
    this.viewer.volumes.slice(1).forEach(({ img }, solid) => {
      const entries = range(LEGEND.length).map((layer) =>
        Boolean(entryOf(layer)?.tint) === Boolean(solid) ? 0 : layer * LAYER_BAND,
      );
      img?.set(layers.map((layer) => entries[layer]));
    });
    this.viewer.updateGLVolume();
    this.goTo();
  }

  /** Moves the crosshair, if given a place in mm, and brings the read-out up to date. */
  goTo(position?: Vector): void {
    if (position) this.viewer.scene.crosshairPos = this.viewer.mm2frac(position, 0, true);
    this.viewer.drawScene();
    this.viewer.createOnLocationChange();
  }

  move(step: Vector): void {
    this.viewer.moveCrosshairInVox(...step);
  }

  setView(view: View): void {
    this.viewer.opts.isOrientationTextVisible = view === 'all' || view === 'sagittal';
    this.viewer.setSliceType(SLICES[view]);
  }

  close(): void {
    this.viewer.cleanup();
  }
}
