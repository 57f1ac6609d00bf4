#pragma once

#include <string>
#include <vector>

#include "hopfline/report.hpp"

namespace hopfline::detail {

struct OutputFile {
  std::string name;
  std::string content;
};

/// A result's tables, with numbers that round-trip.
std::vector<OutputFile> csv_files(const Result& result);

}  // namespace hopfline::detail
