#pragma once

#include <filesystem>
#include <numbers>
#include <random>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/hopfline.hpp"

// All that differs between versions 2 and 3 of Catch2.
#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
using Catch::Approx;
inline auto says(const std::string& text) { return Catch::Matchers::ContainsSubstring(text); }
#else
#include <catch2/catch.hpp>
inline auto says(const std::string& text) { return Catch::Matchers::Contains(text); }
#endif

namespace hopfline::test {

inline constexpr double pi = std::numbers::pi;

/// Relative to the expected value, and absolute where that is zero.
Approx near(double expected, double tolerance);

/// From the folder `models`, by its stem.
Model shipped(const std::string& name);

/// Fails the test, showing the warnings, unless the result is complete.
void require_complete(const Summary& result);

template <class Outcome>
Outcome complete(Outcome result) {
  require_complete(result);
  return result;
}

std::string warnings_of(const Summary& result);

/// Ascending in the first parameter.
std::vector<SpecialPoint> points_of(const Diagram& diagram, SpecialType type);
SpecialPoint only_point(const Diagram& diagram, SpecialType type);
std::complex<double> coefficient(const SpecialPoint& special, const std::string& name);
Orbit orbit_of(const Point& point);
HopfCoefficients hassard_of(const SpecialPoint& special);

/// The same numbers with every standard library, which its distributions do not promise.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / 4294967296.0;
  }
  std::size_t below(std::size_t count) { return engine_() % count; }
  /// Of either sign, and not near zero.
  double signed_size(double low, double high) {
    const double sign = below(2) == 0 ? 1 : -1;
    return sign * uniform(low, high);
  }

 private:
  std::mt19937 engine_;
};

/// A circle of squared radius r2 = m and period 2π, and equations that it drives.
inline Model circle_with(const std::string& others) {
  return Model::parse("par m=-0.2\nr2=x^2+y^2\nx'=(m-r2)*x-y\ny'=(m-r2)*y+x\n" + others);
}

std::string read_file(const std::filesystem::path& path);

class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] std::filesystem::path write(const std::string& name, const std::string& content) const;

  std::filesystem::path path;
};

struct Run {
  int status = 0;
  std::string out;
  std::string err;
};

/// Runs shell commands in the project's root, with the program on the path.
Run shell(const std::string& commands);

/// The fenced blocks of one language in a page of the manual, joined.
std::string blocks(const std::string& page, const std::string& language);

/// Runs the `sh` blocks of a page, and looks for each line of its `text` blocks in what they print.
void check_worked_example(const std::filesystem::path& page);

}  // namespace hopfline::test

using namespace hopfline;
using namespace hopfline::test;
