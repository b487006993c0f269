export const ROUTES = { rpc: '/api/rpc', mediaRequests: '/api/media/requests', mediaReplies: '/api/media/replies' };

/** A browser cannot put a header on a WebSocket, so the secret travels as a second subprotocol. */
export const SOCKET_PROTOCOL = 'yagura';
export const socketProtocols = (secret: string): string[] => [SOCKET_PROTOCOL, `secret.${secret}`];
