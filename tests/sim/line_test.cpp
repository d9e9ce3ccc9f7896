#include <asm/termbits.h>
#include <fcntl.h>
#include <gtest/gtest.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <algorithm>

#include "sim/pty_line.hpp"
#include "support/frames.hpp"

namespace gate485::sim {
namespace {

using namespace test;

const Bytes read_pv = hex("01030100000185F6");
const Bytes pv_600 = hex("0103020258B8DE");
const Bytes read_meter = hex("020300000004443A");
const Bytes read_nobody = hex("0903000000018542");
const LineSettings at_9600{9600, {}};
const Duration silence_at_9600 = 4010417ns;

// A master that knows the time exactly.
struct Bench {
  explicit Bench(const std::vector<std::string>& slaves, LineOptions options = {})
      : line(parse_all(slaves), frozen(options)) {}

  static std::vector<SlaveSpec> parse_all(const std::vector<std::string>& slaves) {
    std::vector<SlaveSpec> specs(slaves.size());
    std::ranges::transform(slaves, specs.begin(), parse_slave);
    return specs;
  }
  static LineOptions frozen(LineOptions options) {
    options.frozen = true;
    return options;
  }
  void send(const Bytes& bytes, Duration after = 1s) {
    now += after;
    line.send(bytes, baud, {now, now});
  }
  Bytes listen() {
    Bytes heard;
    for (wakes = 0; const auto next = line.next_arrival(); ++wakes) {
      now = *next;
      append(heard, line.receive(baud, now));
    }
    return heard;
  }
  Bytes ask(const Bytes& bytes, Duration after = 1s) {
    send(bytes, after);
    return listen();
  }

  Line line;
  unsigned baud = 9600;
  Time now;
  unsigned wakes = 0;
};

TEST(SimulatedLine, TakesAsLongAsTheWireHoweverItDelivers) {
  for (const auto delivery : {Delivery::bytes, Delivery::whole}) {
    Bench bench({"bcx2:rtu:1,delay=5"}, {delivery});
    EXPECT_EQ(bench.ask(read_pv, 0s), pv_600);
    const auto expected = seconds(at_9600.wire_time(15) + silence_at_9600 + 5ms);
    EXPECT_NEAR(seconds(bench.now - Time{}), expected, 1e-8);
    EXPECT_NEAR(seconds(bench.line.statistics().wire_time - silence_at_9600), expected, 1e-8);
    EXPECT_EQ(bench.wakes, delivery == Delivery::whole ? 1U : 7U);
  }
}

TEST(SimulatedLine, NoticesASilenceThatIsTooShort) {
  for (const auto& [baud, silence] : {std::pair{9600U, silence_at_9600}, {115200, 1750us}}) {
    Bench bench({"bcx2:rtu:1@" + std::to_string(baud)});
    bench.baud = baud;
    bench.ask(read_pv);
    bench.ask(read_pv, silence);
    EXPECT_EQ(bench.line.statistics().short_silences, 0U);
    bench.ask(read_pv, silence - 1us);
    EXPECT_EQ(bench.line.statistics().short_silences, 1U);
  }
}

TEST(SimulatedLine, CountsSilenceAfterAnUnansweredRequestToo) {
  Bench bench({"bcx2:rtu:1"});
  bench.send(read_nobody);
  bench.ask(read_pv, at_9600.wire_time(8) + 3ms);
  EXPECT_EQ(bench.line.statistics().short_silences, 1U);
  EXPECT_EQ(bench.ask(read_nobody + read_pv), Bytes{});
  EXPECT_EQ(bench.line.statistics().short_silences, 2U);
}

TEST(SimulatedLine, DoesNotBlameTheMasterForALateDriver) {
  Bench bench({"bcx2:rtu:1"});
  bench.line.send(read_nobody, 9600, {Time{0ms}, Time{99ms}});
  bench.line.send(read_pv, 9600, {Time{99ms}, Time{100ms}});
  EXPECT_EQ(bench.listen(), pv_600);
  const auto broadcasts = text(":00060001006495\r\n\x02\x7F P0001006486\x03");
  bench.line.send(read_nobody + broadcasts + read_pv, 9600, {Time{1s}, Time{2s}});
  EXPECT_EQ(bench.listen(), pv_600);
  EXPECT_EQ(bench.line.statistics().requests, 6U);
  EXPECT_EQ(bench.line.statistics().short_silences, 0U);
}

TEST(SimulatedLine, NoticesTheMasterTalkingOverAReply) {
  Bench bench({"bcx2:rtu:1"});
  bench.send(read_pv);
  EXPECT_NE(bench.ask(read_pv, 16ms), pv_600);
  EXPECT_EQ(bench.line.statistics().collisions, 1U);
  EXPECT_EQ(bench.line.statistics().replies, 1U);
}

TEST(SimulatedLine, NoticesTwoSlavesWithOneAddress) {
  Bench bench({"bcx2:rtu:1", "bcx2:rtu:1"});
  EXPECT_EQ(common_prefix(bench.ask(read_pv), pv_600), 0U);
  EXPECT_EQ(bench.line.statistics().collisions, 1U);
}

TEST(SimulatedLine, LetsALateReplyArriveAfterAnotherTransaction) {
  Bench bench({"bcx2:rtu:1,delay=500", "md65:rtu:2"});
  bench.send(read_pv);
  const auto heard = bench.ask(read_meter, 100ms);
  EXPECT_EQ(heard, bench.line.transactions().at(1).reply + pv_600);
  EXPECT_EQ(bench.line.statistics().collisions, 0U);
}

TEST(SimulatedLine, GetsNoReplyAtAnotherBaudRateOrFromASlaveThatIsOff) {
  Bench bench({"bcx2:rtu:1@19200"});
  EXPECT_EQ(bench.ask(read_pv), Bytes{});
  bench.baud = 19200;
  bench.line.slaves()[0].switch_on(false);
  EXPECT_EQ(bench.ask(read_pv), Bytes{});
  bench.line.slaves()[0].switch_on(true);
  EXPECT_EQ(bench.ask(read_pv), pv_600);
}

TEST(SimulatedLine, HasAnRtuMeterIgnoreARequestWithin30MsOfAnyReply) {
  Bench bench({"bcx2:rtu:1", "md65:rtu:2"});
  bench.ask(read_pv);
  EXPECT_EQ(bench.ask(read_meter, 29ms), Bytes{});
  bench.ask(read_pv);
  EXPECT_EQ(bench.ask(read_meter, 30ms).size(), 13U);
  EXPECT_EQ(bench.line.statistics().short_silences, 1U);
}

TEST(SimulatedLine, EchoesAndJoinsARequestWrittenInPieces) {
  Bench bench({"bcx2:rtu:1"}, {.echo = true});
  bench.send(hex("010301"));
  EXPECT_EQ(bench.ask(hex("00000185F6"), 1ms), read_pv + pv_600);
  ASSERT_EQ(bench.line.transactions().size(), 1U);
  EXPECT_EQ(bench.line.transactions()[0].request, read_pv);
}

TEST(SimulatedLine, KeepsOnlyTheLatestTransactions) {
  Bench bench({"bcx2:rtu:1"}, {.transactions_kept = 2});
  for (const auto& request : {read_pv, read_nobody, read_pv}) bench.ask(request);
  ASSERT_EQ(bench.line.transactions().size(), 2U);
  EXPECT_EQ(bench.line.transactions()[0].request, read_nobody);
}

Descriptor open_port(const std::string& path, unsigned baud) {
  Descriptor port(::open(path.c_str(), O_RDWR | O_NOCTTY));
  termios2 settings{};
  settings.c_cflag = BOTHER | CS8 | CREAD;
  settings.c_cc[VMIN] = 1;
  settings.c_ospeed = baud;
  EXPECT_EQ(::ioctl(port.get(), TCSETS2, &settings), 0);
  return port;
}

Bytes read_exactly(const Descriptor& port, std::size_t size) {
  Bytes bytes;
  pollfd watched{port.get(), POLLIN, 0};
  std::uint8_t byte = 0;
  while (bytes.size() < size && ::poll(&watched, 1, 30000) == 1 &&
         ::read(port.get(), &byte, 1) == 1) {
    bytes.push_back(byte);
  }
  return bytes;
}

TEST(PtyLine, IsNoFasterThanTheWireAndOutlivesItsUsers) {
  PtyLine pty({parse_slave("bcx2:rtu:1@14400")}, {.frozen = true});
  for (int opening = 0; opening < 2; ++opening) {
    const auto port = open_port(pty.path(), 14400);
    const auto start = Clock::now();
    ASSERT_EQ(::write(port.get(), read_pv.data(), read_pv.size()), 8);
    EXPECT_EQ(read_exactly(port, pv_600.size()), pv_600);
    EXPECT_GE(Clock::now() - start, (LineSettings{14400, {}}.wire_time(8 + 3 + 7)));
  }
  EXPECT_EQ(pty.with_line([](Line& line) { return line.statistics().replies; }), 2U);
}

}  // namespace
}  // namespace gate485::sim
