#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "hopfline/claims.hpp"
#include "hopfline/results.hpp"

namespace hopfline {

using Result = std::variant<RootsResult, EquilibriaResult, Diagram, Trajectory, SweepResult, Validation>;

[[nodiscard]] const Summary& summary_of(const Result& result);

[[nodiscard]] std::string to_json(const Result& result);
[[nodiscard]] std::string to_text(const Result& result);
[[nodiscard]] std::string to_markdown(const Result& result);
[[nodiscard]] std::string to_latex(const Result& result);

struct ReportOptions {
  std::optional<Model> model{};     ///< To show its equations.
  std::string command{};            ///< To show how the result can be reproduced.
  std::vector<std::string> plot{};  ///< The states to draw; the first two span phase portraits.
};

/// Creates the directory and tries it, so that a failure shows before the work. Throws OutputError, and
/// InputError for a name in `plot` that the model lacks.
void prepare_report(const std::filesystem::path& directory, const ReportOptions& options = {});

/// Writes `result.json`, CSV tables, SVG figures, `tables.tex` and `report.html`. No file is replaced until
/// all are written. Throws OutputError.
void write_report(const Result& result, const std::filesystem::path& directory,
                  const ReportOptions& options = {});

}  // namespace hopfline
