<si><t>pos_mm</t><rPh><t>x</t></rPh></si><row r='2'><c r='B2' t='inlineStr'><is><t>time_s</t></is></c><c t='s'><v>0</v></c></row>
<row><c r='B3'><v>0</v></c><c r='C3'><f>1/4</f><v>0.25</v></c></row><row><c r='B4'><v>1E-3</v></c><c r='C4'><v>-2</v></c></row>
