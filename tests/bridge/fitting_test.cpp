#include "support/rig.hpp"

namespace gate485::test {
namespace {

Pdu write_many(unsigned first, const Values& values) {
  return write_many_request(Table::holding, first, values);
}

BusSettings limited_bus(unsigned max_read, unsigned max_write) {
  auto bus = bus_of(1);
  bus.devices[0].max_read = max_read;
  bus.devices[0].max_write = max_write;
  return bus;
}

TEST(Fitting, ALongReadIsSplitAndPutTogetherAgain) {
  Rig rig(limited_bus(2, 2));
  EXPECT_EQ(rig.reply_to(1, read(1, 5)), words({1001, 1002, 1003, 1004, 1005}));
  EXPECT_EQ(rig.requests(), (std::vector{read(1, 2), read(3, 2), read(5, 1)}));
  EXPECT_EQ(rig.reply_to(1, read(0xFFFE, 3)), pdu("83 02")) << "it must not wrap round to 0";
}

TEST(Fitting, ASplitSparesTheProfilesTwoWordValues) {
  auto bus = limited_bus(3, 3);
  bus.devices[0].profile =
      std::make_shared<Profile>(Profile{.points = {{.range = {Table::holding, 2, 2}}}});
  Rig rig(bus);
  rig.reply_to(1, read(0, 5));
  EXPECT_EQ(rig.requests(), (std::vector{read(0, 2), read(2, 3)}));
}

TEST(Fitting, AWriteThatTheDeviceTakesIsNeverChanged) {
  Rig rig(limited_bus(2, 2));
  const std::vector requests{write_many(0, {1}), write_many(0, {1, 2}), write(0, 1)};
  for (const auto& request : requests) rig.reply_to(1, request);
  EXPECT_EQ(rig.requests(), requests);
}

TEST(Fitting, FunctionTenBecomesSixWhereThatIsAllTheDeviceHas) {
  Rig rig(limited_bus(1, 1));
  EXPECT_EQ(rig.reply_to(1, write_many(4, {7})), pdu("10 0004 0001"));
  EXPECT_EQ(rig.reply_to(1, write_many(5, {8, 9})), pdu("10 0005 0002"));
  EXPECT_EQ(rig.requests(), (std::vector{write(4, 7), write(5, 8), write(6, 9)}));
}

TEST(Fitting, SingleItemRangesGoOneAtATime) {
  auto bus = limited_bus(100, 100);
  bus.devices[0].single_item = {{Table::holding, 10, 2}};
  Rig rig(bus);
  rig.reply_to(1, read(8, 6));
  EXPECT_EQ(rig.requests(), (std::vector{read(8, 2), read(10), read(11), read(12, 2)}));
}

TEST(Fitting, ASplitWriteStopsAtTheFirstRefusalAndReturnsIt) {
  Rig rig(limited_bus(1, 1));
  rig.on_send = [&](const auto& sent) {
    sent.pdu() == write(1, 2) ? rig.transmit(frame(1, pdu("86 11")), sent.end) : rig.answer(sent);
  };
  EXPECT_EQ(rig.reply_to(1, write_many(0, {1, 2, 3})), pdu("90 11"));
  rig.run(5s);
  EXPECT_EQ(rig.requests(), (std::vector{write(0, 1), write(1, 2)}));
}

TEST(Fitting, ASplitWriteThatHasBegunIsNotCutShortByTheQueueTimeoutOrByOtherWrites) {
  auto bus = limited_bus(1, 1);
  bus.queue_timeout = 1s;
  Rig rig(bus);
  const auto& answer = rig.ask(1, write_many(0, Values(100, 5)));
  rig.run(900ms);
  rig.ask(1, write(200, 1));
  EXPECT_EQ(rig.await(answer).reply, pdu("10 0000 0064"));
  EXPECT_EQ(rig.requests().at(99), write(99, 5));
}

TEST(Fitting, ASplitReadComesWhollyFromTheCacheOrWhollyFromTheLine) {
  auto bus = limited_bus(1, 1);
  bus.devices[0].cache = {{{Table::holding, 0, 2}, 1s}};
  Rig rig(bus);
  rig.reply_to(1, read(0));
  rig.reply_to(1, read(0, 2));
  EXPECT_EQ(rig.reply_to(1, read(0, 2)), words({1000, 1001}));
  EXPECT_EQ(rig.requests(), (std::vector{read(0), read(0), read(1)}));
}

TEST(Access, ReadOnlyRefusesWritesAndBroadcastsBeforeTheLine) {
  auto bus = bus_of(2);
  bus.broadcast = Broadcast::reply;
  bus.devices[1].read_only = true;
  Rig rig(bus);
  EXPECT_EQ(rig.reply_to(1, write(0, 1), {.read_only = true}), pdu("86 01"));
  EXPECT_EQ(rig.reply_to(2, pdu("41")), pdu("C1 01"));
  EXPECT_EQ(rig.reply_to(0, write(0, 1)), pdu("86 01"));
  EXPECT_EQ(rig.reply_to(2, read(0), {.read_only = true}), words({2000}));
  EXPECT_EQ(rig.requests(), std::vector{read(0)});
}

}  // namespace
}  // namespace gate485::test
