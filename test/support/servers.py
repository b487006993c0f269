"""Servers that are not Yagura's, on loopback. Each prints its port, and then a line of JSON for what happens."""
import asyncio
import json
import sys


def say(value):
    print(json.dumps(value), flush=True)


def ftp(root, certificate=None, plain_list=False):
    from pyftpdlib.authorizers import DummyAuthorizer
    from pyftpdlib.handlers import DTPHandler, FTPHandler, TLS_DTPHandler, TLS_FTPHandler
    from pyftpdlib.servers import FTPServer

    class Secure(TLS_DTPHandler):
        # pyftpdlib 1.5.7 hangs up on a client that begins its handshake before its command has been read, as curl does too.
        def readable(self):
            return self._ssl_accepting or super().readable()

    class Handler(TLS_FTPHandler if certificate else FTPHandler):
        authorizer = DummyAuthorizer()
        dtp_handler = Secure if certificate else DTPHandler
        certfile = certificate
        tls_control_required = tls_data_required = True
        auth_failed_timeout = 0

        def pre_process_command(self, line, command, argument):
            say({'command': command, 'argument': argument})
            super().pre_process_command(line, command, argument)

    if plain_list:
        Handler.proto_cmds = {name: how for name, how in Handler.proto_cmds.items() if not name.startswith('MLS')}
    Handler.authorizer.add_user('guard', 'p@ss/wörd', root)
    server = FTPServer(('127.0.0.1', 0), Handler)
    say(server.address[1])
    server.serve_forever()


async def smtp(security=None, certificate=None):
    import ssl
    from email import message_from_bytes, policy
    from aiosmtpd.smtp import SMTP, AuthResult

    class Sink:
        async def handle_DATA(self, server, session, envelope):
            mail = message_from_bytes(envelope.content, policy=policy.default)
            say({'to': envelope.rcpt_tos, 'subject': mail['subject'], 'text': mail.get_content().strip()})
            return '250 OK'

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b'guard', b'secret'), handled=False)

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    if certificate:
        context.load_cert_chain(certificate)
    upgrade = {'tls_context': context, 'require_starttls': True} if security == 'starttls' else {}

    def session():
        return SMTP(Sink(), hostname='localhost', authenticator=check, auth_required=True, auth_require_tls=False, **upgrade)

    server = await asyncio.get_running_loop().create_server(session, '127.0.0.1', 0, ssl=context if security == 'tls' else None)
    say(server.sockets[0].getsockname()[1])
    await server.serve_forever()


options = json.loads(sys.argv[2])
if sys.argv[1] == 'ftp':
    ftp(**options)
else:
    asyncio.run(smtp(**options))
