"""GStreamer's RTSP server on loopback, as a camera that is not Yagura's own work.

Its one argument is JSON: {"mounts": {path: pipeline}, "shared": true, "login": [method, user, password], "certificate": PEM}.
It prints its port. Each 120 bytes on standard input go to every appsrc named "stamps", and their end ends it.
"""
import json
import os
import sys
import threading

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtsp", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import Gio, GLib, Gst, GstRtsp, GstRtspServer as Rtsp

options = json.loads(sys.argv[1])
Gst.init(None)
server = Rtsp.RTSPServer(address="127.0.0.1", service="0", backlog=256)
sources = set()

token = Rtsp.RTSPToken()
token.set_string("media.factory.role", "user")
auth = Rtsp.RTSPAuth()
method, user, password = options.get("login", [None] * 3)
if method == "basic":
    auth.add_basic(Rtsp.RTSPAuth.make_basic(user, password), token)
elif method == "digest":
    auth.set_supported_methods(GstRtsp.RTSPAuthMethod.DIGEST)
    auth.add_digest(user, password, token)
else:
    auth.set_default_token(token)
if "certificate" in options:
    auth.set_tls_certificate(Gio.TlsCertificate.new_from_file(options["certificate"]))
server.set_auth(auth)


def follow(_factory, media):
    source = media.get_element().get_by_name("stamps")
    if source:
        sources.add(source)
        media.connect("unprepared", lambda _: sources.discard(source))


for path, pipeline in options["mounts"].items():
    rights = Rtsp.RTSPPermissions()
    rights.add_permission_for_role("user", "media.factory.access", True)
    rights.add_permission_for_role("user", "media.factory.construct", True)
    factory = Rtsp.RTSPMediaFactory(launch=f"( {pipeline} )", shared=options.get("shared", False))
    factory.set_permissions(rights)
    factory.connect("media-configure", follow)
    server.get_mount_points().add_factory(path, factory)


def pump():
    while band := sys.stdin.buffer.read(120):
        for source in list(sources):
            source.emit("push-buffer", Gst.Buffer.new_wrapped(band))
    os._exit(0)


server.attach(None)
print(server.get_bound_port(), flush=True)
threading.Thread(target=pump).start()
GLib.MainLoop().run()
