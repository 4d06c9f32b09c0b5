Creator "x"
graph [
 node [ id 1 label "a" kind "C" ]
 node [ id 2 label "b" kind "C" ]
 node [ id 3 label "c" kind "N" ]
 node [ id 4 label "d" kind "O" ]
 edge [ source 1 target 2 value 0.5 ]
 edge [ source 2 target 3 ]
 edge [ source 3 target 1 ]
 edge [ source 3 target 4 ]
]
