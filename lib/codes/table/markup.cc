// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/table/plain_text.h"

#include "support/require.h"

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <vector>

namespace gr::permcode {
namespace {

using boost::algorithm::starts_with;
using std::string_view;
constexpr string_view blanks = " \t\n";

void blank(std::string& text, std::size_t first, std::size_t end)
{
    for (; first < std::min(end, text.size()); ++first)
        if (text[first] != '\n')
            text[first] = ' ';
}

//! The place after the bracket or quote that closes the one at `place`.
std::size_t end_of_group(string_view text, std::size_t place)
{
    int depth = 0;
    bool quoted = false;
    do {
        const char next = text[place++];
        if (quoted && next == '\\')
            ++place;
        quoted ^= next == '"';
        depth += quoted ? 0 : (next == '[' || next == '{') - (next == ']' || next == '}');
    } while (place < text.size() && (depth > 0 || quoted));
    return std::min(place, text.size());
}

char next_visible(string_view text, std::size_t place)
{
    place = text.find_first_not_of(blanks, place);
    return place == string_view::npos ? '\0' : text[place];
}

//! Keeps only the member that is a list of lists or, failing that, the only list.
void unwrap_json_object(std::string& text)
{
    const auto start = text.find_first_not_of(blanks);
    if (start == string_view::npos || text[start] != '{' ||
        next_visible(text, start + 1) != '"' ||
        next_visible(text, end_of_group(text, text.find('"'))) != ':')
        return;
    std::vector<std::size_t> flat, nested;
    for (auto place = start;
         (place = text.find_first_of("[\"", place)) != string_view::npos;
         place = end_of_group(text, place))
        if (text[place] == '[')
            (next_visible(text, place + 1) == '[' ? nested : flat).push_back(place);
    const auto& lists = nested.empty() ? flat : nested;
    require(lists.size() == 1, "a JSON object must hold one list of words, not ",
            lists.size(), "; keep only the list, as in [[0, 1], [1, 0]]");
    blank(text, end_of_group(text, lists[0]), string_view::npos);
    blank(text, 0, lists[0]);
}

//! What a spreadsheet writes in place of a number must not pass for a comment.
bool is_comment(string_view rest)
{
    const std::array<string_view, 7> errors = { "#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                                "#NUM!",   "#REF!", "#VALUE!" };
    if (rest[0] == '#')
        return std::none_of(errors.begin(), errors.end(), [rest](string_view error) {
            return starts_with(rest, error);
        });
    return rest[0] == '%' || starts_with(rest, "//") || starts_with(rest, "```") ||
           starts_with(rest, "dtype=");
}

//! Blanks the LaTeX command at `place`, and returns its end.
std::size_t blank_command(std::string& text, std::size_t place)
{
    auto end = place + 1;
    while (end < text.size() && std::isalpha(static_cast<unsigned char>(text[end])))
        ++end;
    const std::string name = text.substr(place + 1, end - place - 1);
    const bool ends_row = name.empty() && text[end] == '\\';
    if (name.empty() && text[end] != '{' && text[end] != '}')
        end = std::min(end + 1, text.size());

    // These take arguments that are no symbols. Others, as \mathbf does, wrap symbols.
    const bool drops = ends_row || name == "begin" || name == "end" || name == "cline" ||
                       name == "caption" || name == "label" || name == "cmidrule";
    while (drops && (text[end] == '[' || (text[end] == '{' && !ends_row)))
        end = end_of_group(text, end);
    if (!name.empty() && text[end] == '{') {
        const auto closing = text.find_first_of("}{\n", end + 1);
        if (closing != string_view::npos && text[closing] == '}')
            text[end] = text[closing] = ' ';
    }
    blank(text, place, end);
    if (ends_row)
        text[place] = ')';
    return end;
}

} // namespace

std::string without_markup(std::string text)
{
    // Within JSON, a string may hold what would elsewhere open a comment.
    for (auto start = text.find_first_not_of(blanks);
         start != string_view::npos && is_comment(string_view(text).substr(start));
         start = text.find_first_not_of(blanks, start))
        blank(text, start, text.find('\n', start));
    unwrap_json_object(text);
    for (std::size_t place = 0; place < text.size();) {
        if (text[place] == '\\')
            place = blank_command(text, place);
        else if (is_comment(string_view(text).substr(place)))
            blank(text, place, text.find('\n', place));
        else
            ++place;
    }
    return text;
}

} // namespace gr::permcode
