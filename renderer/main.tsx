import '@fontsource-variable/inter/wght.css';
import './app/theme.css';
import { createRoot } from 'react-dom/client';
import { App } from './app/App.tsx';
import { boot } from './app/boot.ts';

void boot();
createRoot(document.getElementById('root')!).render(<App />);
