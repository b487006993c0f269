"""GStreamer's RTSP server on loopback, as a camera that is not Yagura's own work.

Its one argument is JSON: {"mounts": {path: pipeline}, "shared": true, "login": [method, user, password], "certificate": PEM}.
With "recordedAt", in seconds since 1970, it is ONVIF's replay server, and each pipeline is an archive that begins then.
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
server = (Rtsp.RTSPOnvifServer if "recordedAt" in options else Rtsp.RTSPServer)(address="127.0.0.1", service="0", backlog=256)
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


class Archive(Rtsp.RTSPOnvifMediaFactory):
    def do_create_element(self, _url):
        since_1900 = (options["recordedAt"] + 2_208_988_800) * Gst.SECOND
        stamper = f"rtponviftimestamp name=last ntp-offset={since_1900} set-e-bit=true set-t-bit=true drop-out-of-segment=false"
        track = Gst.parse_bin_from_description(f"{self.get_launch()[1:-1]} ! {stamper}", False)
        track.add_pad(Gst.GhostPad.new("src", track.get_by_name("last").get_static_pad("src")))
        track.set_name("pay0")

        # The server seeks to a time since 1900, and the file counts from its own start.
        def shift(pad, info):
            if info.get_event().type == Gst.EventType.SEEK:
                rate, unit, flags, start_type, start, stop_type, stop = info.get_event().parse_seek()
                if start >= since_1900:
                    stop = stop - since_1900 if stop > 0 else stop
                    flags = Gst.SeekFlags.FLUSH | Gst.SeekFlags.KEY_UNIT | Gst.SeekFlags.SNAP_BEFORE
                    pad.send_event(Gst.Event.new_seek(rate, unit, flags, start_type, start - since_1900, stop_type, stop))
                    return Gst.PadProbeReturn.HANDLED
            return Gst.PadProbeReturn.OK

        track.get_static_pad("src").add_probe(Gst.PadProbeType.EVENT_UPSTREAM, shift)
        whole = Gst.Bin()
        whole.add(track)
        return whole


for path, pipeline in options["mounts"].items():
    rights = Rtsp.RTSPPermissions()
    rights.add_permission_for_role("user", "media.factory.access", True)
    rights.add_permission_for_role("user", "media.factory.construct", True)
    kind = Archive if "recordedAt" in options else Rtsp.RTSPMediaFactory
    factory = kind(launch=f"( {pipeline} )", shared=options.get("shared", False))
    if kind is Archive:
        factory.set_replay_support(True)
        factory.set_media_gtype(Rtsp.RTSPOnvifMedia)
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
