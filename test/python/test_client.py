"""Tests of integrations/python/spi42.py. test/system/python.test.ts runs them."""

import unittest

import spi42


class ClientTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = spi42.Server("--channels", "4", "--data-max-t", "0")
        cls.addClassCleanup(cls.server.close)

    def test_a_byte_arrives_after_the_least_latency(self):
        link = self.server.open()
        self.assertEqual((link.rate, link.channels, link.min_latency, link.in_frame), (700_000_000, 4, 100, False))
        link.advance_to(7000)
        self.assertIn(spi42.Event(60, "sinkInFrame"), link.take_events())
        self.assertEqual((link.in_frame, link.is_empty, link.next_event_at), (True, True, None))
        self.assertTrue(link.send(2, b"\xab", 9))
        link.advance(1000)
        self.assertEqual(link.receive(), [spi42.Packet(2, b"\xab", spi42.Flags(0), 9, 7000, 7100, 7100)])
        self.assertEqual(link.counters()["channels"][2]["packetsDelivered"], 1)
        self.assertEqual((link.to_picoseconds(1), link.to_cycles(1429), link.to_cycles(1428)), (1429, 1, 0))

    def test_the_largest_packet_crosses(self):
        link = self.server.open()
        data = bytes(range(256)) * 1024
        link.send(0, data)
        link.advance(200_000)
        self.assertEqual([packet.data for packet in link.receive()], [data])

    def test_a_refused_sender_sleeps_until_there_is_room(self):
        link = self.server.open({"source.sendQueueBytes": 3000}, packets_only=True)
        link.inject("outage", duration="1ms")
        while link.send(0, bytes(1500)):
            pass
        wake_ups = 0
        while not link.can_send(0, 1500):
            link.advance_to(link.next_wake_at([(0, 1500)]))
            wake_ups += 1
        self.assertTrue(700_000 < link.now < 702_000 and wake_ups < 20, (link.now, wake_ups))
        self.assertTrue(link.send(0, bytes(1500)))
        self.assertEqual(link.take_events(), [])

    def test_restore_undoes_a_fault_and_keeps_what_had_arrived(self):
        link = self.server.open()
        link.send(0, b"first")
        link.advance(2000)
        link.snapshot()
        for fault, flags in (("abort", spi42.Flags.ABORT), (None, spi42.Flags(0))):
            if fault:
                link.inject(fault)
            link.send(0, b"second")
            link.advance(2000)
            self.assertEqual([packet.flags for packet in link.receive()], [spi42.Flags(0), flags])
            link.restore()

    def test_the_line_of_a_source_port_decides_on_a_send(self):
        for queue in ("4KiB", "256KiB"):
            link = self.server.open({"source.ports": [{"channels": 0, "rate": "1Gbps"}], "source.sendQueueBytes": queue})
            taken = 0
            while link.can_send(0, 1500):
                self.assertTrue(link.send(0, bytes(1500)))
                taken += 1
            fitting, room = divmod(max(link.send_queue_bytes, 128 * 1024), 1500)
            self.assertEqual(taken, fitting)
            for length in (1500, room + 1, room):
                self.assertEqual((link.can_send(0, length), link.send(0, bytes(length))), (length == room,) * 2)

    def test_links_have_errors_of_their_own(self):
        def errors(**options):
            link = self.server.open({"ber": 1e-5}, **options)
            link.advance(100_000)
            return link.take_events()

        self.assertNotEqual(errors(), errors())
        self.assertEqual(errors(stream=5), errors(stream=5))

    def test_misuse_names_its_cause_and_leaves_the_link_usable(self):
        link = self.server.open()
        link.advance(50)
        for misuse, cause in (
            (lambda: link.send(4, b"x"), "channel: 4"),
            (lambda: link.send(0, b""), "length: 0"),
            (lambda: link.send(0, b"x", -1), "tag: -1"),
            (lambda: link.advance_to(49), "cycle: 49"),
            (lambda: link.advance(0.5), "cycle: 50.5"),
            (lambda: link.inject("flood"), "flood"),
            (lambda: link.restore(3), "no snapshot"),
            (lambda: self.server.open({"chanels": 2}), "chanels"),
        ):
            self.assertRaisesRegex(spi42.Error, cause, misuse)
        link.advance(1)
        self.assertEqual(link.now, 51)
        link.close()
        self.assertRaisesRegex(spi42.Error, "not open", link.advance, 1)

    def test_a_server_that_does_not_start_is_an_error(self):
        self.assertRaisesRegex(spi42.Error, "exit code 1", spi42.Server, command=["false"])
        self.assertRaisesRegex(spi42.Error, "cannot start", spi42.Server, command=["./no-such-program"])
        self.assertRaisesRegex(spi42.Error, "greeting", spi42.Server, command=["echo", "x" * 40])
