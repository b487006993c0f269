import '@fontsource-variable/inter/wght.css';
import './app/theme.css';
import { createRoot } from 'react-dom/client';
import { App } from './app/App.tsx';
import { boot } from './app/boot.ts';
import { Part } from './controls/Part.tsx';

void boot();
createRoot(document.getElementById('root')!).render(
  <Part>
    <App />
  </Part>,
);
