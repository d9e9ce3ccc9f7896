#pragma once

#include "protocol/codec.hpp"

namespace gate485::henix {

// One frame carries one slot, one part of the flags or one coil: see henix_map.hpp.
const Codec& codec();

}  // namespace gate485::henix
