#include "report/page_style.h"

static const char TEXT_RULES[] =
    "body{font:15px/1.45 system-ui,'Segoe UI',Helvetica,Arial,sans-serif;color:#1c2430;"
    "background:#fff;max-width:960px;margin:0 auto;padding:28px 24px}\n"
    "header{border-bottom:2px solid #1c2430;padding-bottom:10px}\n"
    "h1{font-size:26px;line-height:1.2;margin:0}\n"
    "h1 span{font-weight:400;color:#4c5866}\n"
    "h2{font-size:19px;margin:30px 0 10px;padding-bottom:4px;border-bottom:1px solid #c8cfd8}\n"
    "h1,p,li{overflow-wrap:anywhere}\n"
    "header p,footer,.more{color:#5a6675;font-size:13px;margin:4px 0 0}\n"
    "footer{margin-top:28px;padding-top:8px;border-top:1px solid #c8cfd8}\n"
    "a{color:#005a8c}\n"
    "pre{font:13px/1.5 ui-monospace,Consolas,monospace;background:#f4f6f8;padding:10px 14px;"
    "border:1px solid #dde2e8;white-space:pre-wrap;overflow-wrap:anywhere}\n"
    ".verdict{font-size:17px;margin:18px 0;padding:12px 16px;border-left:6px solid}\n"
    ".verdict b{display:block;font-size:12px;letter-spacing:.08em;text-transform:uppercase}\n"
    ".good{background:#e9f5f0;border-color:#007a5a}\n"
    ".caution{background:#fdf4de;border-color:#c98500}\n"
    ".bad{background:#fcebe4;border-color:#b83a00}\n"
    ".findings{list-style:none;padding:0;margin:0 0 18px}\n"
    ".findings li{position:relative;padding:5px 0 5px 84px;border-bottom:1px solid #e6eaee}\n"
    ".findings b{position:absolute;left:0;top:7px;width:72px;text-align:center;font-size:11px;"
    "line-height:18px;text-transform:uppercase;border-radius:3px}\n"
    ".findings code{color:#6b7685;font-size:11px;white-space:nowrap}\n"
    ".error{background:#b83a00;color:#fff}.warning{background:#f6ce6a}.note{background:#e3e8ee}\n";

static const char TABLE_RULES[] =
    ".tables{display:flex;flex-wrap:wrap;gap:0 40px;align-items:flex-start}\n"
    ".table{max-width:100%;margin:6px 0 16px;overflow-x:auto}\n"
    "table{border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums;"
    "min-width:300px;border-top:1.5px solid #1c2430;border-bottom:1.5px solid #1c2430}\n"
    "caption,figcaption b,h3{text-align:left;font-size:15px;font-weight:600}\n"
    "caption{padding-bottom:5px}h3{margin:14px 0 2px}\n"
    "th,td{padding:3px 9px;text-align:left;vertical-align:top}\n"
    "th{font-weight:600;vertical-align:bottom;border-bottom:1px solid #1c2430;line-height:1.25}\n"
    "th small{display:block;height:15px;font-weight:400;font-size:12px;color:#5a6675}\n"
    "tbody tr:nth-child(even){background:#f4f6f8}\n"
    ".n{text-align:right}td.n:not(.t){white-space:nowrap}.long{overflow-wrap:anywhere}\n"
    "td i{visibility:hidden;font-style:normal}td i:after{content:attr(data-pad)}\n"
    "td.e{font-weight:700}td.t{max-width:260px}\n"
    ".wide table,.appendix table{font-size:12.5px}.wide th,.wide td{padding:3px 7px}\n"
    ".appendix td{padding:1px 9px}\n";

static const char FIGURE_RULES[] =
    "figure{margin:18px 0 22px}\n"
    "figure.half{display:inline-block;vertical-align:top;width:49%}\n"
    "figure.second{margin-left:2%}\n"
    ".caption{color:#4c5866;font-size:13.5px;margin:2px 0 0}\n"
    "svg{display:block;width:100%;height:auto;margin-top:4px}\n"
    "@media screen and (max-width:700px){figure.half{width:100%;margin-left:0}}\n";

static const char PRINT_RULES[] =
    "@page{margin:15mm}\n"
    "@media print{body{zoom:.72;max-width:none;padding:0;print-color-adjust:exact;"
    "-webkit-print-color-adjust:exact}\n"
    "figure,tr,li,pre,.verdict,.short{break-inside:avoid}h2,h3,caption{break-after:avoid}\n"
    ".tables{display:block}"
    ".table{display:inline-block;vertical-align:top;margin-right:30px;overflow:visible}"
    ".table:not(.short){display:block}a{color:inherit;text-decoration:none}}\n";

void page_style(Text *out) {
    text_printf(out, "<style>\n%s%s%s%s</style>\n", TEXT_RULES, TABLE_RULES, FIGURE_RULES,
                PRINT_RULES);
}
