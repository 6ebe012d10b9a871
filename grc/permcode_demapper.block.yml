# SPDX-License-Identifier: GPL-3.0-or-later
id: permcode_demapper
label: Permutation Demapper
category: '[Permutation Codes]'
flags: [python, cpp]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: rule
  label: Rule
  dtype: enum
  default: strongest
  options: [strongest, single, swap, two_strongest]
  option_labels: [Strongest tone, Only tone that is on, Swap map, Two strongest tones]
- id: clear_stuck
  label: Clear stuck lines
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if clear_stuck else 'part' }
- id: threshold
  label: Threshold
  dtype: real
  default: '0.25'
  hide: ${ 'part' if rule.endswith('strongest') and not clear_stuck else 'none' }
- id: length_tag_key
  label: Length tag key
  dtype: string
  default: packet_len
  hide: part

inputs:
- label: columns
  domain: stream
  dtype: float
  vlen: ${ getattr(code, 'alphabet_size', 1) }
- id: command
  domain: message
  optional: true

outputs:
- label: symbols
  domain: stream
  dtype: short
- label: on/off
  domain: stream
  dtype: float
  vlen: ${ getattr(code, 'alphabet_size', 1) }
  optional: true

asserts:
- ${ hasattr(code, 'alphabet_size') }
- ${ rule != 'two_strongest' or code.tones_per_slot == 2 }
- ${ rule != 'swap' or code.word_length == code.alphabet_size }
- ${ not clear_stuck or code.word_length > 1 }

templates:
  imports: from gnuradio import permcode
  make: permcode.demapper(${code}, '${rule}', ${threshold}, ${clear_stuck}, ${length_tag_key})
  callbacks:
  - set_threshold(${threshold})

cpp_templates:
  includes: ['#include <gnuradio/permcode/demapper.h>']
  declarations: permcode::demapper::sptr ${id};
  make: |-
    this->${id} = permcode::demapper::make(
        permcode::make_code(R"(${code().spec})"), permcode::demap_rule::${rule}, ${threshold},
        ${'true' if clear_stuck() else 'false'}, R"(${length_tag_key()})");
  callbacks:
  - set_threshold(${threshold})
  packages: [gnuradio-permcode]
  link: ['gnuradio::gnuradio-permcode']

documentation: |-
  Makes hard decisions on the detector's columns.

  Code: a Permutation Code variable. It gives the number of tones and the length of a word.
  Rule:
    Strongest tone: an erasure if two tones share first place.
    Only tone that is on: an erasure if none or several are.
    Swap map: in slot i of a word, tone i + 1 if it is on, else the strongest lower tone that is on, else an erasure.
    Two strongest tones: for swap-dual before a resync block, since it need not know where a word begins.
  Clear stuck lines: first switch off each row and column of a word that has at least three quarters of its cells on.
  Threshold: a cell above it is on.
  Length tag key: the value of such a tag is converted from slots to symbols.

  columns: one energy per tone and slot. Words are counted from the first column. A column with NaN or +infinity is erased.
  symbols: one per slot, or two for swap-dual; -1 is an erasure.
  on/off (optional): the columns as 1 and 0, after clearing. The soft decoder can read them.

  While running, Threshold follows a slider or the command {threshold: X}. The other settings are fixed at the start.

file_format: 1
