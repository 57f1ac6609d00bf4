#pragma once

#include <string>

#include "hopfline/report.hpp"

// A result as bytes, for pickles. Members go by name, so a later release reads what an earlier one wrote.
namespace hopfline::python {

std::string archive(const Result& result);
Result restore(const std::string& bytes);

}  // namespace hopfline::python
