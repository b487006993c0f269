const INPUTS = { equidistant: 'fisheye', equisolid: 'equisolid', stereographic: 'sg', orthographic: 'og' };
/** The turn from a lens's axis to the horizon at pan 0, as FFmpeg counts it. */
const LEVELLING = { ceiling: 'pitch=90', wall: 'pitch=0', table: 'pitch=-90:roll=180:rorder=rpy' };

/** FFmpeg's filters for the same view of a circle that fills its picture. */
export const v360 = ({ mount, lens, lensFov }, { pan, tilt, fov }, { width, height }) =>
  `format=gray,v360=${INPUTS[lens]}:e:ih_fov=${lensFov}:iv_fov=${lensFov}:${LEVELLING[mount]}:w=1440:h=720,` +
  `v360=e:flat:yaw=${pan}:pitch=${tilt}:h_fov=${fov}:w=${width}:h=${height}:` +
  `v_fov=${(Math.atan((Math.tan((fov * Math.PI) / 360) * height) / width) * 360) / Math.PI}`;
