export const CamerasPanel = () => null;
