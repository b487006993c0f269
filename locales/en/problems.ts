export const problems = {
  warning: {
    'leading-frames': 'Frames before the first keyframe cannot be decoded and are left out: {{frames}}.',
    unfinished: 'The file could not be read past {{at}}. It may be damaged, or its disk may have failed.',
    'cut-off': 'The file is cut off in the middle of a frame. Everything before that plays.',
    damaged: 'The footage from {{from}} to {{to}} is damaged and is left out.',
    'clock-stepped-back':
      "After {{at}} the recorder's clock went back by {{by}}. Frames stay in the order they were recorded.",
    'ambiguous-date':
      'In the name, {{date}} could be day first or month first, so it is not used. Rename the file with the year first.',
    'name-disagrees': "The file's name says {{named}}, but its container says {{used}}, which is used.",
    'file-date':
      "Neither the file nor its name gives a time. It is taken to end at the file's date, which copying may have changed.",
    'sound-unsupported': 'The sound is in a format that Yagura cannot decode ({{codec}}).',
    'rate-assumed':
      'The stream states no frame rate, so {{rate}} frames/s is assumed. Every time after the start depends on it.',
    recovered:
      "The MP4's index is missing. Its frames were recovered and are evenly spaced, so their times are estimates. Sound is left out.",
    'recovered-with':
      "The MP4's index is missing. Its frames were recovered with the settings of {{reference}} and are evenly spaced, so their times are estimates. Sound is left out.",
    embedded:
      "The file's own format cannot be read. This is a plain stream found {{bytes}} bytes into it; anything else in the file is left out.",
    'stills-left-out': 'Pictures that are empty or have no time are left out: {{pictures}}.',
    overlap: 'It begins {{by}} before the previous file ends at {{at}}. Both are played, each with its own times.',
    'left-out': 'Left out: {{cause}}',
    uncounted:
      'Part of this stream is lost or in another codec. It has no times of its own, so those after that part may be early.',
    'ends-damaged': 'From {{at}} to its end the footage is damaged or encrypted differently, and is left out.',
  },
  error: {
    'file-missing': '{{file}} was not found. Check that its disk is connected.',
    'file-empty': '{{file}} is empty. Export or copy it again.',
    'file-denied': '{{file}} cannot be read: you do not have permission.',
    'file-unreadable': '{{file}} cannot be read ({{cause}}). Check its disk, or copy it again.',
    'file-changed': '{{file}} changed while it was open. Open it again.',
    'not-a-file': '{{file}} is not a file. Name a recording.',
    'not-video':
      "{{file}} holds no video that Yagura can read. Export it again as MP4 or in the recorder's own format.",
    'no-frames': '{{file}} has no picture that can be decoded. It may be damaged or encrypted.',
    'no-index':
      '{{file}} is an MP4 whose index is missing, and the settings to decode it went with that. Put a healthy file of the same camera beside it.',
    'no-channel': '{{file}} has no channel {{channel}}. It holds {{channels}}.',
    'unsupported-codec':
      '{{file}} is in a video codec that Yagura cannot decode ({{codec}}). Export it as H.264 or H.265.',
    'picture-too-large':
      '{{file}} has pictures of {{width}}×{{height}}, which is over the limit of 67 megapixels and 16384 on a side.',
    'too-many-frames': '{{file}} has more than {{limit}} frames. Export a shorter stretch.',
    'address-unsupported': 'Yagura cannot open network addresses. Save the footage as a file first.',
    'folder-empty': 'There are no recordings in {{file}}.',
    'folder-too-large': '{{file}} holds more than {{limit}} files. Choose a folder inside it.',
    'decoder-missing': 'The decoder cannot start on this computer ({{cause}}). Install Yagura again.',
    'decoder-crashed': 'The decoder crashed on {{file}}. The file is probably damaged.',
    'frame-damaged': 'Frame {{frame}} of {{file}} is damaged and cannot be decoded.',
    'no-frame': '{{file}} has no frame {{frame}}. Its last is {{last}}.',
    'bad-time':
      '"{{text}}" is not a time. Write 19:33:45, 2026-03-01 19:33:45.120, +1:30 from the start, or #120 for a frame.',
    'bad-offset': '"{{text}}" is not a length of time. Write +2.5, -1:30 or 1h 5m.',
    'time-outside': '{{at}} is outside the footage, which runs from {{from}} to {{to}}.',
    'bad-range': 'The end must come after the start, with some footage between them.',
    'output-type': '{{file}} must end in .png, .jpg or .bmp.',
    'output-exists': '{{file}} exists already. Choose another name, or add --force (after ctl: force).',
    'write-failed': '{{file}} could not be written ({{cause}}). Check that the folder exists and has room.',
    'unknown-command': 'There is no command "{{command}}". "yagura ctl list" names them all.',
    'bad-arguments': '"{{given}}" does not fit. Write: {{usage}}',
    'no-footage': 'No footage is open. Add a file first.',
    'no-tile': 'Tile {{tile}} is empty or not in this layout.',
    'no-picture': '{{file}} shows no picture at this time. Go to a frame first.',
    'same-tile': 'Mark a frame in another tile first.',
    'not-running': 'Yagura is not running with the data folder {{folder}}.',
    'no-window': 'Yagura is running, but has no window open.',
    'shell-failed':
      'The {{shell}} shell could not open a window. Check that it is installed and that there is a display.',
    disconnected: 'The window or its engine closed before it answered.',
    internal: 'Something went wrong: {{cause}}',
    'index-lost':
      '{{file}} is an MP4 whose index is missing or damaged, and no H.264 or H.265 frames were found in it. Export or copy it again.',
    'wrong-reference':
      'The settings of {{reference}} do not decode {{file}}. Choose a file of the same camera, recorded with the same settings.',
    'closed-format':
      "{{file}} is in a recorder maker's closed format ({{ending}}), with no plain stream inside. Export it as MP4 or AVI from the recorder or its own player.",
    'self-playing':
      '{{file}} is a Windows program, perhaps a self-playing export, with no plain stream inside. Yagura does not run it. Export the footage as MP4 or AVI instead.',
    encrypted: '{{file}} is encrypted. Enter its key, or give --key-file on the command line.',
    'wrong-key':
      "The key is wrong for {{file}}. Check the device's verification code or encryption password, and its capitals.",
    'bad-key-file': '{{file}} must be text with a key on each line, from 1 to {{limit}} of them.',
    'card-damaged':
      "The card's index, {{file}}, cannot be read. Open its hiv files one by one; they may hold stale footage too.",
    'card-empty': 'The index of {{file}} lists no recordings.',
    'card-without-video':
      'The index of {{file}} lists {{recordings}} recordings, but their hiv files are not beside it. Copy the whole card.',
    'no-day': '{{file}} has no recording on {{day}}. Its days run from {{first}} to {{last}}.',
    'several-sources':
      '{{file}} holds {{sources}} separate recordings. Name the files of one, or pick a day with --day.',
    'sound-only': '{{file}} holds only sound, and has no pictures.',
    'rate-fixed': '{{file}} has a time for every frame, so its rate cannot be set.',
    'not-joined': '{{file}} is not joined from several files.',
    'no-entry': 'The list has no entry {{number}}.',
    'not-locked': '{{file}} needs no key.',
    'record-empty': "The recording of {{at}} that the card's index lists is not in {{file}}.",
    cancelled: 'It was cancelled.',
    'text-too-large': '{{file}} is over the limit of {{limit}} MB for a text file. Split it.',
    'text-encoding': 'Line {{line}} of {{file}} could be Shift_JIS or Windows-1252. Save the file as UTF-8.',
    'ambiguous-time': 'In "{{text}}" the day and the month could be either way round. Write the year first.',
    'line-not-json': 'Line {{line}} of {{file}} is not a JSON object, and is left out.',
    'line-field':
      'Line {{line}} of {{file}} is left out: its "{{field}}" is missing or wrong. Places are fractions of the picture.',
    'line-time': 'Line {{line}} of {{file}} is left out: "{{text}}" is not a time.',
    'line-ambiguous':
      'On line {{line}} of {{file}}, "{{text}}" could be day first or month first. Write the dates with the year first.',
    'line-cue': 'The subtitle on line {{line}} of {{file}} has times that cannot be read, and is left out.',
    'line-address': 'Line {{line}} of {{file}} is a network address, and is left out.',
    'newer-format': '{{file}} was written for a newer Yagura. Update to open it.',
    'no-time-column': 'No row at the top of {{file}} has a time. Give each row one, such as 2026-03-01 12:00:05.',
    'bad-picture': '{{file}} must be a PNG, JPEG or BMP picture of at most {{limit}} MB.',
    'overlay-type': '{{file}} is no overlay. Choose .srt, .vtt, .smi, .csv, .jsonl, ONVIF .xml or a picture.',
    'overlay-outside':
      'Nothing in {{file}} falls within the footage: it has {{at}}, and the footage begins at {{from}}. Check its date and zone.',
    'overlay-empty': '{{file}} has nothing to draw.',
    'too-many-marks': '{{file}} takes the overlays past the limit of {{limit}}, and is left out.',
    'too-much-motion': 'The motion in {{file}} takes over {{limit}} MB to note. Search its files one by one.',
    'not-playlist': '{{file}} is not a playlist of files.',
    'list-too-long': '{{file}} has more than {{limit}} entries.',
    'not-workspace': '{{file}} is not a Yagura workspace, or is damaged.',
    'workspace-field': 'The workspace {{file}} is damaged at {{field}}.',
    'no-file-manager': 'No file manager could be opened. The folder is {{folder}}.',
    'needs-desktop': "Only the Electron window can stay on top. In this one, use the window's own menu.",
    'no-more': 'There is no further one in that direction.',
    'no-bookmark': 'There is no bookmark {{number}}.',
    'bookmark-outside': '{{file}} no longer has footage at that bookmark. It may have been replaced.',
    'too-many-bookmarks': 'Yagura keeps at most {{limit}} bookmarks. Export and remove some.',
    'no-sale': 'There is no point-of-sale row {{number}}.',
    'no-sales': '{{file}} has no point-of-sale rows. Add a CSV with "Add an overlay file".',
    'no-event': 'There is no motion event {{number}}.',
    'no-motion': 'No motion has been found in {{file}}. Search for it first.',
    'no-clipboard': 'The clipboard refused the picture. Click the window and try again.',
    'too-many-windows': 'Yagura opens at most {{limit}} windows.',
    'one-window': 'There is no extra window.',
    'window-refused': 'The browser opened no window. Allow pop-ups for this page.',
    'bad-key': '"{{key}}" is not a key. Write one such as G, Ctrl+Left or F5.',
    'bad-name': 'A name can hold text and these fields: {{fields}}',
  },
};
