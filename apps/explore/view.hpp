#pragma once

#include <string>
#include <vector>

#include "commands/command_line.hpp"
#include "feed.hpp"

namespace hopfline::explore {

using Words = std::vector<std::string>;

/// The model in the page's editor, and the options that its controls stand for.
struct Subject {
  Model model;
  Words options;
};

/// A command on a subject, and its result.
struct View {
  /// Throws InputError.
  View(const std::string& command, const Subject& subject, const Words& further, const Channel& channel);

  /// For one panel of the page: the answer, the figures, the command, and the box that an atlas chose.
  [[nodiscard]] Json shown_in(const std::string& panel) const;
  /// The JSON and the CSV tables, by the names of their files.
  [[nodiscard]] Json files() const;

  cli::Request request;
  Result result;
};

/// What happens at one point: the roots or the multipliers, and a simulation. `along` is a parameter and a
/// range that holds its `value`.
void probe(const Subject& subject, const Range& along, double value, const Channel& channel);

}  // namespace hopfline::explore
