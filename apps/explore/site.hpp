#pragma once

#include "commands/command_line.hpp"
#include "server.hpp"

namespace hopfline::explore {

/// The page for the model of a command line, and the requests that it makes. The file is read here, once, and
/// may hold mistakes. Throws InputError.
Site site_for(const cli::Request& request);

}  // namespace hopfline::explore
