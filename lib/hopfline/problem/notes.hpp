#pragma once

#include <functional>
#include <string>
#include <vector>

#include "hopfline/results.hpp"

namespace hopfline::detail {

/// Remarks and failures, gathered where they arise and merged into the result.
struct Notes {
  std::vector<std::string> warnings;
  bool complete = true;
  std::vector<std::string> failures{};  ///< Those of the warnings that make it incomplete.

  void warn(std::string text);
  void fail(std::string text);
  /// Runs `work`, and notes its NumericalFailure.
  void attempt(const std::function<void()>& work);
  void merge(const Notes& other);
  /// Takes back all that mention a text.
  void retract(std::string_view text);
  /// Keeps a few of many alike, failures before others.
  void shorten();
  void add_to(Summary& summary) const;
};

}  // namespace hopfline::detail
