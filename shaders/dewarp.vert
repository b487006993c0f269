precision highp float;

in vec3 position;

// Fractions of the port, from its top left.
out vec2 place;

void main() {
  place = vec2(position.x, -position.y) * 0.5 + 0.5;
  gl_Position = vec4(position.xy, 0.0, 1.0);
}
