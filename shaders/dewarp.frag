// One port of a plan. The geometry is that of common/dewarp/projection.ts, whose lenses are defined here by their names.
precision highp float;

const float PI = 3.14159265;
const float EDGE = 1e-4;

struct Projection {
  int lens;
  // Its columns are right, up and ahead.
  mat3 axes;
  vec2 centre;
  vec2 scale;
  vec4 region;
  float reach;
  bool wraps;
  // The widest angle at which its law holds.
  float widest;
  int picture;
  // How many times its picture is halved for this port.
  float halvings;
};

// A flat port shows a region of one picture as it is.
uniform bool isFlat;
uniform Projection port;
uniform Projection sensors[MAX_SENSORS];
uniform int sensorCount;
uniform sampler2D pictures[MAX_SENSORS];

in vec2 place;
out vec4 colour;

vec3 sampleOf(int picture, vec2 at, float halvings) {
  // An array of samplers takes only a constant index.
  switch (picture) {
    case 0: return textureLod(pictures[0], at, halvings).rgb;
    case 1: return textureLod(pictures[1], at, halvings).rgb;
    case 2: return textureLod(pictures[2], at, halvings).rgb;
    case 3: return textureLod(pictures[3], at, halvings).rgb;
    case 4: return textureLod(pictures[4], at, halvings).rgb;
    case 5: return textureLod(pictures[5], at, halvings).rgb;
    case 6: return textureLod(pictures[6], at, halvings).rgb;
    default: return textureLod(pictures[7], at, halvings).rgb;
  }
}

float radiusOf(int lens, float angle) {
  switch (lens) {
    case EQUISOLID: return 2.0 * sin(angle / 2.0);
    case STEREOGRAPHIC: return 2.0 * tan(angle / 2.0);
    case ORTHOGRAPHIC: return sin(angle);
    case RECTILINEAR: return tan(angle);
    default: return angle;
  }
}

// A place in the sensor's picture, and about how many radians inside its edge.
vec3 project(Projection sensor, vec3 direction) {
  vec3 own = direction * sensor.axes;
  vec2 unit;
  float inside = PI;
  if (sensor.lens == EQUIRECTANGULAR || sensor.lens == CYLINDRICAL) {
    float level = length(own.xz);
    unit = vec2(atan(own.x, own.z), sensor.lens == CYLINDRICAL ? own.y / max(level, 0.03) : atan(own.y, level));
  } else {
    float aside = length(own.xy);
    float angle = atan(aside, own.z);
    unit = own.xy * radiusOf(sensor.lens, min(angle, sensor.widest)) / max(aside, 1e-9);
    inside = sensor.reach - angle;
  }
  vec2 at = sensor.centre + vec2(unit.x, -unit.y) * sensor.scale;
  vec2 room = min(at - sensor.region.xy, sensor.region.xy + sensor.region.zw - at) / sensor.scale;
  return vec3(at, min(min(inside, room.y), sensor.wraps ? PI : room.x) + EDGE);
}

// A port is rectilinear or equirectangular.
vec3 directionAt(vec2 at) {
  vec2 unit = (at - port.centre) / port.scale * vec2(1.0, -1.0);
  if (port.lens == RECTILINEAR) return port.axes * normalize(vec3(unit, 1.0));
  return port.axes * vec3(sin(unit.x) * cos(unit.y), sin(unit.y), cos(unit.x) * cos(unit.y));
}

void main() {
  if (isFlat) {
    colour = vec4(sampleOf(port.picture, port.region.xy + place * port.region.zw, port.halvings), 1.0);
    return;
  }
  vec3 direction = directionAt(place);
  vec4 sum = vec4(0.0, 0.0, 0.0, 1e-9);
  for (int i = 0; i < sensorCount; i++) {
    vec3 landing = project(sensors[i], direction);
    if (landing.z > 0.0) sum += landing.z * vec4(sampleOf(sensors[i].picture, landing.xy, sensors[i].halvings), 1.0);
  }
  colour = vec4(sum.rgb / sum.a, 1.0);
}
