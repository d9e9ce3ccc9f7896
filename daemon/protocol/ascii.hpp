#pragma once

#include "protocol/codec.hpp"

namespace gate485::ascii {

const Codec& codec();

}  // namespace gate485::ascii
