#pragma once

#include <optional>

#include "messages.hpp"
#include "plant.hpp"

// The slave's side of the four protocols, to and from MODBUS PDUs.
namespace gate485::simulation {

struct Understood {
  Bytes request;
  bool broadcast = false;
};

// Nothing unless the frame is valid and meant for this slave.
std::optional<Understood> understand(const Slave& slave, ByteView frame);
Bytes frame_reply(const Device& device, ByteView request, ByteView reply);
// "Your request arrived damaged", which only a HENIX meter says.
Bytes henix_complaint(const Device& device);

// Whether the bytes start with a valid RTU frame of any length.
bool starts_with_rtu_frame(ByteView bytes);

}  // namespace gate485::simulation
