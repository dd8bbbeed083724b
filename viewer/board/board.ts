import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { clamp } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import { depthOf } from '../../geometry/board/stack.js';
import { markOf } from '../../geometry/formats/svg/picture.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Box, Point } from '../../geometry/polygons/polygon.js';
import { interpolate } from '../../rf/network.js';
import type { BarrelMap } from '../../solver/fields/barrels.js';
import type { Face } from '../../solver/fields/ground.js';
import { boardFrame } from '../../studies/solve/currents.js';
import type { Pattern } from '../../studies/solve/pattern.js';
import { byId, make, themeColour } from '../dom/dom.js';
import { keepSetting, setting } from '../state/projects.js';
import { barrelMesh } from './barrels.js';
import { dispose, Layer } from './layers.js';
import { patternMesh } from './pattern.js';

/** The camera's angle from straight above, and round the board. */
const VIEWS = { oblique: [1.02, -0.3], top: [1e-4, 0], bottom: [Math.PI - 1e-4, Math.PI] } as const;
export type ViewName = keyof typeof VIEWS;

/** The 3D view. The camera is orthographic, so that one scale holds across the picture. */
export class BoardView {
  layers: Layer[] = [];
  /** Names of the layers that are switched off. */
  readonly hidden = new Set<string>();
  exploded = true;
  private layout?: Layout;
  private frame: Box = [0, 0, 1, 1];
  private readonly scene = new THREE.Scene();
  private fittings = new THREE.Group();
  private readonly camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0, 1);
  private readonly renderer: THREE.WebGLRenderer;
  private readonly controls: OrbitControls;
  private labels: { element: HTMLElement; at: THREE.Vector3; layer?: Layer }[] = [];
  private pattern?: THREE.Object3D;
  private barrels?: { map: BarrelMap; top: number; mesh: THREE.Mesh };
  private queued = false;

  /** `context` must be WebGL 2. */
  constructor(
    private readonly canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
  ) {
    this.renderer = new THREE.WebGLRenderer({ canvas, context });
    this.camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener('change', () => this.redraw());
    this.controls.addEventListener('end', () => this.keepPose());
    new ResizeObserver(() => this.resize()).observe(canvas);
    canvas.addEventListener('keydown', (event) => this.onKey(event));
    canvas.addEventListener('webglcontextrestored', () => this.redraw());
  }

  private get span(): number {
    return 1e3 * Math.hypot(this.frame[2] - this.frame[0], this.frame[3] - this.frame[1]);
  }

  /** Millimetres up from the middle of the stack. */
  private heightOf(level: number): number {
    const { stack } = this.layout as Layout;
    const above = stack.conductors.filter((conductor) => conductor.level < level).length;
    const gap = this.exploded
      ? 560 * Math.min(this.frame[3] - this.frame[1], 1.2 * (this.frame[2] - this.frame[0]))
      : 0;
    const real = depthOf(stack, stack.dielectrics.length) / 2 - depthOf(stack, level);
    return 1e3 * real + gap * ((stack.conductors.length - 1) / 2 - above);
  }

  /** Colours the vias, until another layout is shown. Pulled apart, a barrel stretches evenly between its conductors. */
  paintBarrels(map?: BarrelMap, top = 1): void {
    if (this.barrels) dispose(this.barrels.mesh);
    this.barrels = undefined;
    if (!map?.points.length) return;
    const { stack } = this.layout as Layout;
    const [depths, heights] = [
      stack.conductors.map(({ level }) => depthOf(stack, level)),
      stack.conductors.map(({ level }) => this.heightOf(level)),
    ];
    const levels = new Set(map.points.map(([, , level]) => level));
    const zs = new Map([...levels].map((level) => [level, interpolate(depths, heights, depthOf(stack, level))]));
    const mesh = barrelMesh(map, top, ([x, y, level]) => [...this.layers[0].local([x, y]), zs.get(level) as number]);
    this.barrels = { map, top, mesh };
    this.scene.add(mesh);
  }

  /** Over the board, until another layout is shown. */
  showPattern(grid?: Pattern['grid']): void {
    if (this.pattern) dispose(this.pattern);
    this.pattern = grid && patternMesh(grid, 0.6 * this.span);
    if (this.pattern) this.scene.add(this.pattern);
    this.redraw();
  }

  show(layout: Layout): void {
    this.showPattern();
    this.paintBarrels();
    for (const { group } of this.layers) dispose(group);
    [this.layout, this.frame] = [layout, boardFrame(layout)];
    this.layers = layout.stack.conductors.map((_, c) => new Layer(layout, c, this.frame));
    for (const { group } of this.layers) this.scene.add(group);
    this.arrange();
  }

  /** Places the layers, and rebuilds the substrates, vias and labels that go with them. */
  arrange(): void {
    const { layout, frame, layers } = this;
    if (!layout) return;
    const { conductors, dielectrics } = layout.stack;
    dispose(this.fittings);
    this.fittings = new THREE.Group();
    this.scene.add(this.fittings);
    const zOf = (c: number): number => this.heightOf(conductors[c].level);
    for (const [c, { group }] of layers.entries())
      Object.assign(group, { visible: !this.hidden.has(conductors[c].name) }).position.setZ(zOf(c));
    dielectrics.forEach(({ name, thickness, er }, level) => {
      if (this.hidden.has(name) || er === 1) return;
      // Pulled apart, a substrate stays with the metal on it.
      const hangs =
        conductors.some((own) => own.level === level && !own.ground) ||
        !conductors.some((own) => own.level === level + 1);
      const box = new THREE.BoxGeometry(1e3 * (frame[2] - frame[0]), 1e3 * (frame[3] - frame[1]), 0.96e3 * thickness);
      const slab = new THREE.Mesh(
        box,
        new THREE.MeshBasicMaterial({ color: '#58a889', transparent: true, opacity: 0.1, depthWrite: false }),
      );
      slab.add(
        new THREE.LineSegments(
          new THREE.EdgesGeometry(box),
          new THREE.LineBasicMaterial({ color: '#58a889', transparent: true, opacity: 0.55 }),
        ),
      );
      slab.position.z = hangs ? this.heightOf(level) - 500 * thickness : this.heightOf(level + 1) + 500 * thickness;
      this.fittings.add(slab);
    });
    this.paintBarrels(this.barrels?.map, this.barrels?.top);
    // A little thin, to lie inside the barrels' colours.
    for (const { at, diameter, from, to } of layout.vias) {
      const geometry = new THREE.CylinderGeometry(
        480 * diameter,
        480 * diameter,
        Math.abs(zOf(from) - zOf(to)) + 0.02,
        14,
      ).rotateX(Math.PI / 2);
      const barrel = new THREE.Mesh(geometry, new THREE.MeshBasicMaterial({ color: '#b9c2cc' }));
      barrel.position.set(...layers[0].local(at), (zOf(from) + zOf(to)) / 2);
      this.fittings.add(barrel);
    }
    if (layout.box) {
      const [top, bottom] = [0, dielectrics.length].map((level) => this.heightOf(level));
      const [width, depth] = [0, 1].map((axis) => 1e3 * (frame[axis + 2] - frame[axis]));
      const walls = new THREE.LineSegments(
        new THREE.EdgesGeometry(new THREE.BoxGeometry(width, depth, top - bottom)),
        new THREE.LineBasicMaterial({ color: '#7f8c9b' }),
      );
      walls.position.z = (top + bottom) / 2;
      this.fittings.add(walls);
    }
    const label = (className: string, text: string, at: Point, c: number) => ({
      element: make('span', { className }, text),
      at: new THREE.Vector3(...layers[0].local(at), zOf(c)),
      layer: layers[c],
    });
    this.labels = [
      ...[...layout.ports, ...layout.lumped].map(({ site }, n) => {
        const { at, conductor } = markOf(layout, site);
        return label('port', n < layout.ports.length ? String(n + 1) : 'Z', at, conductor);
      }),
      ...conductors.flatMap(({ name }, c) => (this.exploded ? label('name', name, [frame[0], frame[3]], c) : [])),
    ];
    byId('labels').replaceChildren(...this.labels.map(({ element }) => element));
    this.redraw();
  }

  private turnTo(polar: number, azimuth: number): void {
    const offset = new THREE.Vector3(
      Math.sin(polar) * Math.sin(azimuth),
      -Math.sin(polar) * Math.cos(azimuth),
      Math.cos(polar),
    );
    this.camera.position.copy(this.controls.target).addScaledVector(offset, 6 * this.span);
    Object.assign(this.camera, { near: 0, far: 12 * this.span });
    this.controls.update();
    this.camera.updateMatrixWorld();
  }

  /** Turns to a view, and fits the board into the picture. */
  look(view?: ViewName): void {
    const [polar, azimuth] = view ? VIEWS[view] : [this.controls.getPolarAngle(), this.controls.getAzimuthalAngle()];
    this.controls.target.set(0, 0, 0);
    this.turnTo(polar, azimuth);
    const seen = new THREE.Box3()
      .setFromObject(this.scene)
      .applyMatrix4(this.camera.matrixWorldInverse)
      .getSize(new THREE.Vector3());
    this.camera.zoom = 0.86 * Math.min(this.canvas.clientWidth / seen.x, (this.canvas.clientHeight - 40) / seen.y) || 1;
    this.resize();
  }

  private keepPose(): void {
    const { controls, camera } = this;
    keepSetting('pose', [
      controls.getPolarAngle(),
      controls.getAzimuthalAngle(),
      camera.zoom,
      ...controls.target.toArray(),
    ]);
  }

  /** As the user left this project, or else fitted into the picture. */
  restorePose(view?: ViewName): void {
    this.look(setting<ViewName>('look') ?? view);
    const [polar, azimuth, zoom, ...target] = setting<number[]>('pose') ?? [];
    if (!zoom) return;
    this.controls.target.fromArray(target);
    this.turnTo(polar, azimuth);
    this.camera.zoom = zoom;
    this.resize();
  }

  private onKey(event: KeyboardEvent): void {
    const [across, up] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key] ?? [
      0, 0,
    ];
    const zoom = { '+': 1.2, '=': 1.2, '-': 1 / 1.2 }[event.key];
    if (!across && !up && !zoom) return;
    event.preventDefault();
    this.camera.zoom *= zoom ?? 1;
    const turn = event.shiftKey ? 0 : 0.12;
    if (event.shiftKey)
      this.controls.target.add(
        new THREE.Vector3(across, up, 0).applyQuaternion(this.camera.quaternion).multiplyScalar(30 / this.camera.zoom),
      );
    this.turnTo(
      clamp(this.controls.getPolarAngle() - turn * up, 1e-4, Math.PI - 1e-4),
      this.controls.getAzimuthalAngle() + turn * across,
    );
    this.keepPose();
    this.resize();
  }

  /** The frustum is in pixels, so the camera's zoom is pixels to a millimetre. */
  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const before =
      this.camera.right > 1 ? Math.min(width / (2 * this.camera.right), height / (2 * this.camera.top)) : 1;
    if (!width || !height) return;
    this.renderer.setPixelRatio(Math.min(2, devicePixelRatio));
    this.renderer.setSize(width, height, false);
    Object.assign(this.camera, {
      left: -width / 2,
      right: width / 2,
      top: height / 2,
      bottom: -height / 2,
      zoom: this.camera.zoom * before,
    });
    this.camera.updateProjectionMatrix();
    this.redraw();
  }

  redraw(): void {
    if (!this.queued) requestAnimationFrame(() => this.draw());
    this.queued = true;
  }

  draw(): void {
    this.queued = false;
    if (!this.canvas.clientWidth) return;
    this.scene.background = new THREE.Color(themeColour('stage'));
    this.renderer.render(this.scene, this.camera);
    const edgeOn = Math.abs(Math.cos(this.controls.getPolarAngle())) < 0.97;
    for (const { element, at, layer } of this.labels) {
      const { x, y } = at.clone().project(this.camera);
      element.hidden = !layer?.group.visible || (element.className === 'name' && !edgeOn);
      element.style.translate = `${(x + 1) * this.camera.right}px ${(1 - y) * this.camera.top}px`;
    }
    const { name, metres } = this.layout?.unit ?? { name: 'mm', metres: 1e-3 };
    const pixels = 1e3 * metres * this.camera.zoom;
    const power = 10 ** Math.floor(Math.log10(110 / pixels));
    const length = power * ([5, 2].find((n) => n * power * pixels <= 110) ?? 1);
    Object.assign(byId('scale'), { textContent: `${rounded(length)} ${name}` }).style.width = `${length * pixels}px`;
  }

  /** The nearest copper or slot under a pointer. */
  pick({ offsetX, offsetY }: MouseEvent): { layer: Layer; at: Point; side: Face['side'] } | undefined {
    const caster = new THREE.Raycaster();
    caster.setFromCamera(
      new THREE.Vector2(offsetX / this.camera.right - 1, 1 - offsetY / this.camera.top),
      this.camera,
    );
    const { origin, direction } = caster.ray;
    const [x1, y1, x2, y2] = this.frame;
    for (const layer of (direction.z < 0 ? this.layers : this.layers.toReversed()).filter(
      ({ group }) => group.visible,
    )) {
      const hit = origin.clone().addScaledVector(direction, (layer.group.position.z - origin.z) / direction.z);
      const at: Point = [hit.x / 1e3 + (x1 + x2) / 2, hit.y / 1e3 + (y1 + y2) / 2];
      if (layer.ground ? at[0] > x1 && at[0] < x2 && at[1] > y1 && at[1] < y2 : layer.drawnAt(at))
        return { layer, at, side: direction.z < 0 ? 'upper' : 'lower' };
    }
    return undefined;
  }
}
