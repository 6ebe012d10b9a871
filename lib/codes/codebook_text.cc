// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codebook_text.h"

#include "support/require.h"

#include <gnuradio/permcode/limits.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>
#include <map>
#include <memory>
#include <optional>
#include <string_view>

namespace gr::permcode {
namespace {

using std::string_view;
constexpr auto npos = string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '?';
}

//! Words need only ASCII. Other characters become a space if blank, and '?' otherwise.
char narrowed(char32_t c)
{
    if (c == 0xa0 || c == 0xfeff || c == 0x3000 || c == 0x202f || c == 0x1a ||
        (c >= 0x2000 && c <= 0x200b))
        return ' ';
    return (c >= ' ' && c <= '~') || c == '\t' || c == '\n' || c == '\r' ? char(c) : '?';
}

//! Reads the character at `place` as UTF-8 or, failing that, as a byte of a code page.
char32_t next_utf8(string_view bytes, std::size_t& place)
{
    const auto lead = std::uint8_t(bytes[place++]);
    const std::size_t more = lead >= 0xe0 ? 2 : lead >= 0xc0 ? 1 : 0;
    char32_t value = lead & (0x3f >> more);
    for (std::size_t i = place; i < place + more; ++i) {
        if (i == bytes.size() || (bytes[i] & 0xc0) != 0x80)
            return lead;
        value = value << 6 | (bytes[i] & 0x3f);
    }
    place += more;
    return more ? value : lead;
}

std::string to_ascii(string_view bytes)
{
    // UTF-16 shows in its zero bytes, with or without a byte-order mark.
    std::array<std::size_t, 2> zeros = {};
    for (std::size_t i = 0; i < bytes.size(); ++i)
        zeros[i % 2] += bytes[i] == 0;
    const int high = zeros[1] > zeros[0];

    std::string ascii;
    if (zeros[high] > bytes.size() / 8) {
        for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
            if (const int unit = std::uint8_t(bytes[i + high]) << 8 |
                                 std::uint8_t(bytes[i + 1 - high]))
                ascii += narrowed(unit);
    } else {
        for (std::size_t place = 0; place < bytes.size();)
            ascii += narrowed(next_utf8(bytes, place));
    }
    return ascii;
}

//! What a spreadsheet writes in place of a number must not pass for a comment.
bool is_cell_error(string_view rest)
{
    const std::array<string_view, 7> errors = { "#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                                "#NUM!",   "#REF!", "#VALUE!" };
    return std::any_of(errors.begin(), errors.end(), [rest](string_view error) {
        return rest.substr(0, error.size()) == error;
    });
}

//! Takes the first line off `rest`, and returns it without its comment.
string_view next_line(string_view& rest)
{
    const auto line = rest.substr(0, rest.find_first_of("\r\n"));
    const std::size_t line_end = rest.substr(line.size(), 2) == "\r\n" ? 2 : 1;
    rest.remove_prefix(std::min(rest.size(), line.size() + line_end));
    const auto comment = std::min(line.find_first_of("#%"), line.find("//"));
    return comment != npos && is_cell_error(line.substr(comment))
               ? line
               : line.substr(0, comment);
}

//! Spreadsheets and NumPy write 3 as 3.0 or 3.000e+00.
std::optional<symbol> whole_number(string_view field)
{
    double value = 0;
    const auto parsed = std::from_chars(field.begin(), field.end(), value);
    if (parsed.ec != std::errc() || parsed.ptr != field.end() ||
        !(value >= 0 && value <= limits::alphabet_size) || value != symbol(value))
        return std::nullopt;
    return symbol(value);
}

std::vector<string_view> fields_of(string_view line)
{
    constexpr string_view separators = " \t,;|\"'()[]{}";
    std::vector<string_view> fields;
    for (auto start = line.find_first_not_of(separators);
         start != npos && fields.size() <= limits::alphabet_size;
         start = line.find_first_not_of(separators, start + fields.back().size()))
        fields.push_back(
            line.substr(start, line.find_first_of(separators, start) - start));
    return fields;
}

//! A word with a slip of the finger, or with a spoilt cell, must not pass for a title.
bool is_title(string_view line)
{
    const auto fields = fields_of(line);
    const std::size_t numbers = std::count_if(fields.begin(), fields.end(), whole_number);
    if (2 * numbers > fields.size())
        return false;
    const auto first = std::find_if(line.begin(), line.end(),
                                    [](char c) { return is_letter(c) || is_digit(c); });
    const auto letters = std::count_if(line.begin(), line.end(), is_letter);
    return first == line.end() || letters >= 3 ||
           (is_letter(*first) && (letters == 2 || line.find('=') != npos));
}

class codebook_parser
{
public:
    void read_line(string_view line)
    {
        ++d_line;
        auto fields = fields_of(line);
        if (fields.size() == 1 && fields[0].size() <= 10 &&
            std::all_of(fields[0].begin(), fields[0].end(), is_digit)) {
            const auto compact = fields[0];
            fields.clear();
            for (std::size_t i = 0; i < compact.size(); ++i)
                fields.push_back(compact.substr(i, 1));
        }

        std::vector<symbol> word;
        for (const auto field : fields) {
            const auto value = whole_number(field);
            if (!value && d_lines.empty() && is_title(line))
                return;
            check(value.has_value(), "\"", field.substr(0, 20),
                  "\" is not a symbol from 0 to ", limits::alphabet_size,
                  "; a line holds one word, and a comment starts with #");
            word.push_back(*value);
        }
        if (!word.empty())
            add(std::move(word));
    }

    word_list finish()
    {
        require(d_lines.size() >= 2, "a codebook needs at least 2 words, not ",
                d_lines.size());
        return std::move(d_list);
    }

private:
    template <typename... Parts>
    void check(bool condition, const Parts&... message) const
    {
        require(condition, "line ", d_line, ": ", message...);
    }

    void add(std::vector<symbol> word)
    {
        const int length = int(word.size());
        check(length <= limits::alphabet_size, "a word has at most ",
              limits::alphabet_size, " symbols");
        if (d_lines.empty()) {
            d_list.length = length;
            d_base = std::count(word.begin(), word.end(), 0) ? 0 : 1;
        }
        check(length == d_list.length, "this word has ", length,
              " symbols, but the first has ", d_list.length);
        check(d_lines.size() < limits::codebook_words &&
                  d_list.symbols.size() + length <= limits::codebook_symbols,
              "the limit is ", limits::codebook_words, " words and ",
              limits::codebook_symbols, " symbols in all");

        std::vector<bool> seen(limits::alphabet_size + 1);
        for (const symbol value : word) {
            check(!seen[value], "not a permutation: symbol ", value, " is repeated");
            seen[value] = true;
        }
        for (const symbol value : word) {
            check(value >= d_base && value < d_base + length,
                  "not a permutation: symbol ", value, " is outside ", d_base, " to ",
                  d_base + length - 1, ", in a word of ", length, " symbols");
            d_list.symbols.push_back(symbol(value - d_base));
        }
        const auto [earlier, is_new] = d_lines.emplace(std::move(word), d_line);
        check(is_new, "this word is a duplicate of line ", earlier->second);
    }

    word_list d_list;
    std::map<std::vector<symbol>, int> d_lines; //!< where each word was found
    int d_line = 0;
    int d_base = 0;
};

} // namespace

word_list parse_codebook(const std::string& bytes)
{
    const std::string ascii = to_ascii(bytes);
    codebook_parser parser;
    for (string_view rest = ascii; !rest.empty();)
        parser.read_line(next_line(rest));
    return parser.finish();
}

std::string read_codebook_file(const std::string& path)
{
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
        std::fopen(path.c_str(), "rb"), std::fclose);
    std::string bytes;
    std::array<char, 65536> piece{};
    while (file && !std::feof(file.get()) && !std::ferror(file.get())) {
        const auto count = std::fread(piece.data(), 1, piece.size(), file.get());
        require(bytes.size() + count <= limits::codebook_bytes,
                "the file is larger than the limit of ", limits::codebook_bytes,
                " bytes");
        bytes.append(piece.data(), count);
    }
    if (!file || std::ferror(file.get()))
        refuse("cannot read the file: ", std::strerror(errno));
    return bytes;
}

} // namespace gr::permcode
