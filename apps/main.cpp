#include <cerrno>
#include <cstdio>
#include <new>

#include <fmt/format.h>

#include "command_line.hpp"
#include "hopfline/expression/model_data.hpp"
#include "hopfline/runtime/platform.hpp"
#include "option_values.hpp"
#include "progress.hpp"

namespace hopfline::cli {
namespace {

enum ExitStatus { done = 0, verdict_changed = 1, bad_input = 2, incomplete = 3 };

/// A bare name takes XPPAUT's `@ parmin` and `@ parmax`.
Range varied_range(const Model& model, const std::string& text) {
  const std::map<std::string, double>& settings = model.data().settings;
  const bool has_default = settings.contains("parmin") && settings.contains("parmax");
  if (text.find('=') == std::string::npos && has_default)
    return {text, settings.at("parmin"), settings.at("parmax")};
  return parse_range(text, "--vary");
}

Result analyse(const Request& request) {
  Progress progress;
  Options options = request.options;
  options.progress = [&](std::string_view activity) { return progress.report(activity); };
  if (!request.report.model) return validate({request.files.begin(), request.files.end()}, options);
  const Model& model = *request.report.model;
  const auto range = [&](std::size_t k) { return varied_range(model, request.vary[k]); };
  if (request.command == "roots") return roots(model, options);
  if (request.command == "equilibria") return equilibria(model, options);
  if (request.command == "branch") return branch(model, range(0), options);
  if (request.command == "curves") return curves(model, range(0), range(1), options);
  if (request.command == "orbits") return orbits(model, range(0), options);
  if (request.command == "atlas")
    return request.vary.size() == 1 ? atlas(model, range(0), options)
                                    : atlas(model, range(0), range(1), options);
  if (request.command == "sweep") return sweep(model, range(0), options);
  return simulate(model, options);
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  throw OutputError("cannot write to standard output: " + std::generic_category().message(errno));
}

ExitStatus run(const std::vector<std::string>& arguments) {
  Request request = parse_command_line(arguments);
  if (!request.answer.empty()) {
    print(request.answer);
    return done;
  }
  if (request.command != "validate") request.report.model = Model::load(request.files[0]);
  try {
    if (request.out) prepare_report(*request.out, request.report);
  } catch (const OutputError& error) {
    throw InputError(error.what());
  }

  const Result result = analyse(request);
  const Summary& summary = summary_of(result);
  for (const std::string& warning : summary.warnings) fmt::print(stderr, "{}\n", warning);
  // If one destination fails, the other still gets the result.
  try {
    if (request.out) write_report(result, *request.out, request.report);
  } catch (const std::exception&) {
    print(request.format(result));
    throw;
  }
  print(request.format(result));
  if (!summary.complete) return incomplete;
  const auto* const validation = std::get_if<Validation>(&result);
  return validation != nullptr && !validation->holds() ? verdict_changed : done;
}

int fail(const char* message, ExitStatus status) {
  std::fprintf(stderr, "%s\n", message);
  return status;
}

}  // namespace
}  // namespace hopfline::cli

int main(int count, char** arguments) {
  using namespace hopfline::cli;
  hopfline::detail::survive_file_size_limit();
  hopfline::detail::keep_freed_memory();
  try {
    return run({arguments + 1, arguments + count});
  } catch (const hopfline::InputError& error) {
    return fail(error.what(), bad_input);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", incomplete);
  } catch (const std::exception& error) {
    return fail(error.what(), incomplete);
  }
}
