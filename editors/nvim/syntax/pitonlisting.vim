if exists('b:current_syntax')
  finish
endif

syntax match pitonlistingHeading /^[^ ;]\+:/
syntax match pitonlistingHeading /^[^ ;][^;]*:\ze\s*\%(;\|$\)/
syntax match pitonlistingAddress /^\s*\d\+\s/
syntax match pitonlistingOpcode /\%(^\s*\d\+  \)\@20<=[a-z%*+<=>-]\S*/
syntax match pitonlistingWord /#x\x\+/
syntax match pitonlistingTag /(\@1<=[A-Z-]\+\ze /
syntax match pitonlistingOpcode /(\@1<=[^ ()]\+\ze)/
syntax match pitonlistingNumber / \@1<=-\=\d\+\ze)/
syntax match pitonlistingComment /;.*/

highlight default link pitonlistingHeading Function
highlight default link pitonlistingAddress LineNr
highlight default link pitonlistingWord Number
highlight default link pitonlistingTag Type
highlight default link pitonlistingOpcode Keyword
highlight default link pitonlistingNumber Number
highlight default link pitonlistingComment Comment

let b:current_syntax = 'pitonlisting'
