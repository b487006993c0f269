export const EventsPanel = () => null;
