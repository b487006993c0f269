export const viewer = {
  viewer: {
    connecting: '接続中…',
    live: '● ライブ',
    paused: '一時停止中',
    lost: '映像が途切れました。復帰を待っています…',
    ended: '最後まで再生しました。',
    gone: '現在は共有されていません。',
  },
};
