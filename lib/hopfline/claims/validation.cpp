#include <algorithm>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/claims/printed.hpp"
#include "hopfline/claims/proved_verdicts.hpp"
#include "hopfline/claims/quantities.hpp"
#include "hopfline/error.hpp"
#include "hopfline/runtime/parallel.hpp"

namespace hopfline {
namespace detail {
namespace {

using Values = std::vector<std::complex<double>>;

/// The places of the computed numbers that the text speaks of. Each printed root takes the nearest that is
/// left.
std::vector<std::size_t> matched(const ClaimRequest& request, const std::vector<PrintedNumber>& printed,
                                 const Values& computed) {
  std::vector<std::size_t> left(computed.size());
  std::iota(left.begin(), left.end(), 0);
  if (request.quantity != Quantity::roots) return left;
  std::vector<std::size_t> chosen;
  for (const PrintedNumber& root : printed) {
    if (left.empty()) break;
    const auto nearest = std::min_element(left.begin(), left.end(), [&](std::size_t a, std::size_t b) {
      return std::abs(computed[a] - root.value) < std::abs(computed[b] - root.value);
    });
    chosen.push_back(*nearest);
    left.erase(nearest);
  }
  return chosen;
}

struct Judgement {
  Agreement agreement = Agreement::differs;
  std::optional<double> gap{};
  Values values{};
  std::vector<std::size_t> chosen{};  // The places of those among the computed ones.
};

Judgement judge(const ClaimRequest& request, const std::string& text, const Computed& computed) {
  const std::optional<std::vector<PrintedNumber>> printed = read_numbers(text);
  if (!printed || computed.values.empty()) {
    const std::optional<int> sign = computed.values.empty() ? std::nullopt : read_sign(text);
    const bool agrees = sign ? *sign * computed.values[0].real() > 0 : text == computed.word;
    return {agrees ? Agreement::agrees : Agreement::differs, {}, computed.values};
  }
  const std::vector<std::size_t> chosen = matched(request, *printed, computed.values);
  Values values;
  for (const std::size_t k : chosen) values.push_back(computed.values[k]);
  if (values.size() != printed->size()) return {Agreement::differs, {}, values, chosen};
  const Comparison comparison = compare(*printed, values);
  return {comparison.agreement, comparison.gap, values, chosen};
}

std::string spelled(const Values& values, Quantity quantity) {
  std::vector<std::string> parts;
  for (const std::complex<double> z : values) {
    std::string part = fmt::format("{:.{}g}", z.real() + 0.0, values.size() == 1 && z.imag() == 0 ? 9 : 7);
    const std::string_view sign = z.imag() < 0 ? "-" : "+";
    if (z.imag() != 0)
      part += fmt::format(" {} {:.7g}i", quantity == Quantity::roots ? "±" : sign, std::abs(z.imag()));
    parts.push_back(part);
  }
  const std::string list = fmt::format("{}", fmt::join(parts, ", "));
  return values.size() > 1 && quantity != Quantity::roots ? "(" + list + ")" : list;
}

Claim check(const ClaimsFile& file, const ClaimRequest& request, const ProgressCallback& progress, bool prove,
            Notes& notes) {
  Options options = request.options;
  options.progress = progress;
  options.threads = 1;
  options.prove = prove;
  Computed computed;
  Notes remarks;
  try {
    computed = compute(file.model, request, options, remarks);
  } catch (const InputError& error) {
    file.messages.fail(request.place, error.what());
  }
  notes.complete = remarks.complete;
  for (const std::string& warning : remarks.warnings)
    notes.warn(warning == interrupted_note ? warning : file.messages.at(request.place, warning));

  const bool is_printed = !request.printed.empty();
  const std::string& text = is_printed ? request.printed : request.reference;
  const Judgement judgement = judge(request, text, computed);
  Claim claim;
  claim.source = request.source;
  claim.quantity = describe(request);
  claim.printed = request.printed;
  claim.values = judgement.values;
  claim.computed = claim.values.empty() ? computed.word : spelled(claim.values, request.quantity);
  claim.is_complex = request.quantity == Quantity::roots || request.quantity == Quantity::c1 ||
                     (request.quantity >= Quantity::g20 && request.quantity <= Quantity::g21);
  claim.recorded = request.verdict;
  claim.explanation = request.explanation;
  if (is_printed) {
    claim.verdict = judgement.agreement;
    claim.gap = judgement.gap;
  }
  if (prove) claim.proved = is_proved(text, judgement.agreement, computed, judgement.chosen);
  if (claim.proved == false && computed.enclosures)
    notes.warn(file.messages.at(
        request.place,
        "not proved: the value is on the border between two verdicts, or another root fits better"));
  const bool verdict_holds = !request.verdict || request.verdict == claim.verdict;
  const bool reference_holds =
      request.reference.empty() || judge(request, request.reference, computed).agreement == Agreement::agrees;
  claim.holds = verdict_holds && reference_holds;
  if (!verdict_holds)
    notes.warn(file.messages.at(
        request.place, fmt::format("the recorded verdict no longer holds: the value is {}", claim.computed)));
  if (!reference_holds) {
    notes.warn(file.messages.at(
        request.place,
        fmt::format("the reference {} no longer holds: the value is {}", request.reference, claim.computed)));
  }
  return claim;
}

}  // namespace
}  // namespace detail

bool Validation::holds() const {
  return std::all_of(papers.begin(), papers.end(), [](const Paper& paper) {
    return std::all_of(paper.claims.begin(), paper.claims.end(),
                       [](const Claim& claim) { return claim.holds; });
  });
}

Validation validate(const std::vector<std::filesystem::path>& files, const Options& options) {
  std::vector<detail::ClaimsFile> read;
  Validation validation;
  std::vector<std::pair<std::size_t, std::size_t>> tasks;
  for (const std::filesystem::path& path : files) {
    const detail::ClaimsFile& file = read.emplace_back(detail::read_claims(path));
    validation.papers.push_back({file.citation, file.model_path.filename().string(), {}});
    detail::Notes{file.messages.warnings()}.add_to(validation);
    for (std::size_t claim = 0; claim < file.claims.size(); ++claim)
      tasks.emplace_back(read.size() - 1, claim);
  }
  if (files.size() == 1) {
    validation.states = read[0].model.states();
    validation.parameters = read[0].model.parameters();
  }

  std::mutex mutex;
  bool stopped = false;
  const ProgressCallback progress = [&](std::string_view /*activity*/) {
    const std::lock_guard lock(mutex);
    stopped = stopped || (options.progress && !options.progress("checking claims"));
    return !stopped;
  };
  std::vector<Claim> claims(tasks.size());
  std::vector<detail::Notes> notes(tasks.size());
  const auto check = [&](std::size_t k) {
    const detail::ClaimsFile& file = read[tasks[k].first];
    claims[k] = detail::check(file, file.claims[tasks[k].second], progress, options.prove, notes[k]);
  };
  // What is cut short gets no verdict.
  detail::run_in_order(
      tasks.size(), options.threads, [&](std::size_t) { return progress(""); }, check,
      [&](std::size_t k) {
        validation.papers[tasks[k].first].claims.push_back(std::move(claims[k]));
        notes[k].add_to(validation);
      });
  if (stopped) detail::Notes{{std::string(detail::interrupted_note)}, false}.add_to(validation);
  return validation;
}

}  // namespace hopfline
