/** For the page that a share's viewers get. */
export const viewer = {
  viewer: {
    connecting: 'Connecting…',
    live: '● Live',
    paused: 'Paused',
    lost: 'The picture is lost. Waiting for it…',
    ended: 'This has played to its end.',
    gone: 'This is not being shared just now.',
  },
};
