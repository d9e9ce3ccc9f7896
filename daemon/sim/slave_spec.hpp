#pragma once

#include <string_view>

#include "protocol/protocol.hpp"

namespace gate485::sim {

enum class Model { generic, qtc1, qdm1, bcx2, bcx2_jc, wil_101_tu, md65, counter };

// What is set on a slave's front panel.
struct SlaveSpec {
  Model model = Model::generic;
  Protocol protocol = Protocol::rtu;
  SlaveAddress address{1};
  LineSettings line;
  Duration delay{};  // before a reply, beyond the silence that the protocol needs
  bool bcc = true;
};

// "MODEL:PROTOCOL:ADDRESS[@BAUD][,FORMAT][,delay=MILLISECONDS][,no-bcc]", as in
// "bcx2:shinko:1@19200,8N1". Throws std::invalid_argument, also for what the model cannot be set
// to.
SlaveSpec parse_slave(std::string_view text);

}  // namespace gate485::sim
