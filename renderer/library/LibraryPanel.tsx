import { SidePane } from '../app/SidePane.tsx';

export const LibraryPanel = () => <SidePane side="library">{null}</SidePane>;
