export const site = {
  side: {
    cameras: 'カメラ',
    library: 'ライブラリ',
    events: 'イベント',
  },
  menu: {
    control: '機器の操作',
  },
};
