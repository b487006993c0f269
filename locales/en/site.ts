export const site = {
  side: {
    cameras: 'Cameras',
    library: 'Library',
    events: 'Events',
  },
  menu: {
    control: 'Control',
  },
};
