#include "hopfline/report.hpp"

#include <cerrno>
#include <cstdio>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/hopfline.hpp"
#include "hopfline/report/files/html.hpp"
#include "hopfline/report/files/tables.hpp"
#include "hopfline/runtime/platform.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline {
namespace detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, const std::error_code& error) {
  throw OutputError(fmt::format("{}: cannot write: {}", path.string(), error.message()));
}

/// Files written beside their targets under other names, and removed unless they are committed.
class StagedFiles {
 public:
  explicit StagedFiles(fs::path directory) : directory_(std::move(directory)) {
    std::error_code error;
    fs::create_directories(directory_, error);
    if (error) fail(directory_, error);
  }
  StagedFiles(const StagedFiles&) = delete;
  StagedFiles& operator=(const StagedFiles&) = delete;

  ~StagedFiles() {
    std::error_code ignored;
    for (std::size_t index = 0; index < names_.size(); ++index) fs::remove(staging_path(index), ignored);
  }

  void add(const std::string& name, std::string_view content) {
    names_.push_back(name);
    const fs::path target = directory_ / name;
    if (std::error_code error; fs::is_directory(target, error))
      fail(target, std::make_error_code(std::errc::is_a_directory));
    std::FILE* const stream = open_for_writing(staging_path(names_.size() - 1));
    if (stream == nullptr) fail(target, {errno, std::generic_category()});
    const bool written = std::fwrite(content.data(), 1, content.size(), stream) == content.size() &&
                         std::fflush(stream) == 0 && sync_to_disk(stream);
    const int cause = errno;
    if (std::fclose(stream) != 0 || !written)
      fail(target, {written ? errno : cause, std::generic_category()});
  }

  void commit() const {
    for (std::size_t index = 0; index < names_.size(); ++index) {
      std::error_code error;
      fs::rename(staging_path(index), directory_ / names_[index], error);
      if (error) fail(directory_ / names_[index], error);
    }
  }

 private:
  [[nodiscard]] fs::path staging_path(std::size_t index) const {
    return directory_ / fmt::format(".hopfline-{}-{}.part", process_id(), index);
  }

  fs::path directory_;
  std::vector<std::string> names_;
};

/// An `aux` name may hold any sign, and a state's name may be of any length.
std::string file_name(const Figure& figure, std::set<std::u32string>& taken) {
  constexpr std::size_t longest = 50;
  std::u32string name = from_utf8(figure.file_stem).substr(0, longest);
  for (char32_t& code : name) {
    if (code < 0x80 && std::isalnum(static_cast<int>(code)) == 0) code = '_';
  }
  while (!taken.insert(name).second) name += '_';
  return to_utf8(name) + ".svg";
}

Document whole_document(const Result& result) {
  auto [document, details] = describe(result, Length::full);
  document.insert(document.end(), details.begin(), details.end());
  return document;
}

}  // namespace
}  // namespace detail

std::string_view version() { return HOPFLINE_VERSION; }

const Summary& summary_of(const Result& result) {
  return std::visit([](const Summary& summary) -> const Summary& { return summary; }, result);
}

std::string to_text(const Result& result) {
  const auto [answer, details] = detail::describe(result, detail::Length::brief);
  const std::vector<detail::Figure> figures = detail::figures_of(result, {});
  std::vector<std::string> parts = {detail::render_text(answer),
                                    figures.empty() ? "" : detail::render_sketch(figures[0]),
                                    detail::render_text(details)};
  std::erase(parts, "");
  return fmt::format("{}", fmt::join(parts, "\n"));
}

std::string to_markdown(const Result& result) {
  return detail::render_markdown(detail::whole_document(result));
}

std::string to_latex(const Result& result) { return detail::render_latex(detail::whole_document(result)); }

void prepare_report(const std::filesystem::path& directory, const ReportOptions& options) {
  detail::check_plotted_states(options);
  constexpr std::size_t usual_size = 1 << 17;
  detail::StagedFiles(directory).add("result.json", std::string(usual_size, ' '));
}

void write_report(const Result& result, const std::filesystem::path& directory,
                  const ReportOptions& options) {
  const detail::Findings findings = detail::describe(result, detail::Length::brief);
  const std::vector<detail::Figure> figures = detail::figures_of(result, options.plot);
  detail::StagedFiles files(directory);
  files.add("result.json", to_json(result));
  for (const detail::DataTable& table : detail::tables_of(result))
    files.add(table.name + ".csv", detail::render_csv(table));
  std::set<std::u32string> stems;
  for (const detail::Figure& figure : figures)
    files.add(detail::file_name(figure, stems), detail::render_svg(figure));
  files.add("tables.tex", to_latex(result));
  files.add("report.html", detail::report_page(summary_of(result), findings, figures, options));
  files.commit();
}

}  // namespace hopfline
