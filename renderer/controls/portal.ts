import { createContext } from 'react';

/** Where menus and tooltips go: the body of the window that their control is in. Undefined for the first window. */
export const PortalBody = createContext<HTMLElement | undefined>(undefined);
