import {
  GLSL3,
  LinearMipmapLinearFilter,
  Matrix3,
  Mesh,
  OrthographicCamera,
  PlaneGeometry,
  RawShaderMaterial,
  VideoFrameTexture,
  WebGLRenderer,
} from 'three';
import type { Sensor } from '../../../../common/dewarp/optics.ts';
import { densityOf, halvingsFor, type Plan, type Port } from '../../../../common/dewarp/plan.ts';
import { axesOf, centred, isRound, LAWS, LENSES } from '../../../../common/dewarp/projection.ts';
import { MAX_SENSORS } from '../../../../common/dewarp/rig.ts';
import fragmentShader from '../../../../shaders/dewarp.frag?raw';
import vertexShader from '../../../../shaders/dewarp.vert?raw';
import { type Painter, sizeOf } from './painter.ts';

const UNUSED: Sensor = { ...centred('rectilinear', axesOf(0, 0), 90, 1), input: 0 };

const uniformOf = ({ lens, axes, input, ...rest }: Sensor, halvings = 0) => ({
  ...rest,
  lens: LENSES.indexOf(lens),
  axes: new Matrix3().fromArray(axes.flat()),
  widest: isRound(lens) ? LAWS[lens].widest : Math.PI,
  picture: input,
  halvings,
});

/** One context for all tiles, since a browser allows only a few. */
export class Gpu {
  readonly #context: WebGL2RenderingContext;
  readonly #renderer: WebGLRenderer;
  readonly #camera = new OrthographicCamera();
  readonly #uniforms = {
    isFlat: { value: false },
    port: { value: uniformOf(UNUSED) },
    sensors: { value: [uniformOf(UNUSED)] },
    sensorCount: { value: 0 },
    pictures: { value: [] as (VideoFrameTexture | null)[] },
  };
  readonly #quad = new Mesh(
    new PlaneGeometry(2, 2),
    new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader,
      fragmentShader,
      uniforms: this.#uniforms,
      defines: { MAX_SENSORS, ...Object.fromEntries(LENSES.map((lens, i) => [lens.toUpperCase(), i])) },
      depthTest: false,
    }),
  );

  constructor(context: WebGL2RenderingContext) {
    this.#context = context;
    this.#renderer = new WebGLRenderer({ canvas: context.canvas, context });
    this.#renderer.autoClear = false;
    this.#renderer.debug.onShaderError = (gl, program, _vertex, fragment) => {
      throw new Error(`${gl.getProgramInfoLog(program)} ${gl.getShaderInfoLog(fragment)}`);
    };
    this.#quad.frustumCulled = false;
  }

  painter(): Painter {
    const loaded: { picture?: VideoFrame; texture: VideoFrameTexture }[] = [];
    return {
      paint: (plan, pictures, timestamp) => {
        const textures = pictures.map((picture, input) => {
          const own = (loaded[input] ??= {
            texture: Object.assign(new VideoFrameTexture(), {
              flipY: false,
              generateMipmaps: true,
              minFilter: LinearMipmapLinearFilter,
            }),
          });
          if (picture && own.picture !== picture) {
            own.texture.setFrame((own.picture = picture));
            // Now, since the frame may be closed before a port first shows it.
            this.#renderer.initTexture(own.texture);
          }
          return picture && own.texture;
        });
        return Promise.resolve(this.#draw(plan, pictures, textures, timestamp));
      },
      close: () => loaded.forEach(({ texture }) => texture.dispose()),
    };
  }

  close(): void {
    this.#renderer.dispose();
  }

  #draw(
    { size, sensors, ports }: Plan,
    pictures: (VideoFrame | null)[],
    textures: (VideoFrameTexture | null)[],
    timestamp: number,
  ): VideoFrame {
    const [renderer, { canvas }] = [this.#renderer, this.#context];
    const { maxTextureSize } = renderer.capabilities;
    if (pictures.some((picture) => picture && Math.max(...Object.values(sizeOf(picture))) > maxTextureSize))
      throw new Error(`A picture is over the GPU's ${maxTextureSize} pixels`);
    // It only grows, since tiles of different sizes take turns on it.
    if (canvas.width < size.width || canvas.height < size.height)
      renderer.setSize(Math.max(canvas.width, size.width), Math.max(canvas.height, size.height), false);
    renderer.clear();
    const seeing = sensors.filter(({ input }) => pictures[input]);
    const halvings = (port: Port, input: number) =>
      halvingsFor(densityOf(port, sensors, input, sizeOf(pictures[input]!)));
    this.#uniforms.pictures.value = Array.from({ length: MAX_SENSORS }, (_, i) => textures[i] ?? null);
    this.#uniforms.sensorCount.value = seeing.length;
    for (const port of ports.filter((each) => each.kind !== 'flat' || pictures[each.input])) {
      const levels = pictures.map((picture, input) => (picture ? halvings(port, input) : 0));
      this.#uniforms.isFlat.value = port.kind === 'flat';
      this.#uniforms.port.value =
        port.kind === 'flat'
          ? uniformOf({ ...UNUSED, input: port.input, region: port.region }, levels[port.input])
          : uniformOf({ ...port.projection, input: 0 });
      this.#uniforms.sensors.value = Array.from({ length: MAX_SENSORS }, (_, i) => seeing[i] ?? UNUSED).map((sensor) =>
        uniformOf(sensor, levels[sensor.input]),
      );
      this.#quad.material.uniformsNeedUpdate = true;
      const { left, top, width, height } = port.rect;
      renderer.setViewport(left, canvas.height - top - height, width, height);
      renderer.render(this.#quad, this.#camera);
    }
    if (this.#context.isContextLost()) throw new Error('The WebGL context was lost');
    return new VideoFrame(canvas, {
      timestamp,
      alpha: 'discard',
      visibleRect: { x: 0, y: 0, ...size },
      displayWidth: size.width,
      displayHeight: size.height,
    });
  }
}
