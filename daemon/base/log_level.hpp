#pragma once

namespace gate485::log {

enum class Level { trace, debug, info, warn, error, off };

}  // namespace gate485::log
