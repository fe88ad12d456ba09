"""MantisBT's exports in its translations, with the words of its language files."""

import pandas as pd
import pytest

from bayes_srgm.readers.read import read

# The columns are the id, severity, reproducibility, day submitted, last update, summary, status and
# resolution. The other lists are in MantisBT's own order, which is the same in every language.
LANGUAGES = {
    "dutch": (
        "Meldingsnummer,Impact,Reproduceerbaarheid,Aangemeld op,Gewijzigd op,Samenvatting,Status,"
        "Oplossing",
        "feature,triviaal,tekst,tweak,klein,groot,crash,blokkade",
        "nieuw,terugkoppeling,erkend,bevestigd,toegewezen,afgemeld,afgesloten",
        "open,opgelost,heropend,niet te repliceren,niet oplosbaar,dubbele melding,geen bug,"
        "uitgesteld,wordt niet opgelost",
    ),
    "german": (
        "ID,Schweregrad,Reproduzierbar,Meldungsdatum,Zuletzt aktualisiert,Zusammenfassung,Status,"
        "Lösung",
        "Feature-Wunsch,Trivial,Fehler im Text,Unschönheit,kleinerer Fehler,schwerer Fehler,"
        "Absturz,Blocker",
        "neu,Rückmeldung,anerkannt,bestätigt,zugewiesen,erledigt,geschlossen",
        "offen,erledigt,wiedereröffnet,nicht reproduzierbar,unlösbar,doppelt,"
        "keine Änderung notwendig,aufgeschoben,wird nicht behoben",
    ),
    "japanese": (
        "ID,重要度,再現性,登録日,最終更新日,要約,ステータス,解決状況",
        "要望,些細な,表示,微調整,マイナー,メジャー,クラッシュ,システム停止",
        "新規,フィードバック,内容確認済,再現済,担当者決定,解決済,完了",
        "不明,実装済,差戻し,再現不可,修正不可,二重登録,修正不要,保留,後回し",
    ),
    "chinese": (
        "编号,严重性,出现频率,报告日期,最后更新,摘要,状态,处理状况",
        "新功能,细节,文字,小调整,小错误,很严重,崩溃,宕机",
        "新建,反馈,认可,已确认,已分派,已解决,已关闭",
        "未处理,已修正,重新打开,无法重现,无法修复,重复问题,不必改,稍后处理,不做修改",
    ),
    "french": (
        "Identifiant,Sévérité,Reproductibilité,Date de soumission,Dernière modification,Résumé,"
        "Statut,Résolution",
        "fonctionnalité,simple,texte,cosmétique,mineur,majeur,critique,bloquant",
        "nouveau,retour d'informations,accepté,confirmé,affecté,traité,fermé",
        "ouvert,corrigé,rouvert,impossible à reproduire,impossible à corriger,doublon,"
        "pas une anomalie,suspendu,ne sera pas corrigé",
    ),
    "spanish": (
        "ID,Gravedad,Reproducibilidad,Fecha de envío,Última modificación,Resumen,Estado,Resolución",
        "funcionalidad,trivial,texto,ajuste,menor,mayor,fallo,bloqueo",
        "nueva,se necesitan más datos,aceptada,confirmada,asignada,resuelta,cerrada",
        "abierta,corregida,reabierta,no reproducible,no es corregible,duplicada,"
        "no es una incidencia,suspendida,no se arreglará",
    ),
    "portuguese of Brazil": (
        "Núm,Gravidade,Freqüência,Data de Envio,Última Modificação,Resumo,Estado,Resolução",
        "recurso,trivial,texto,mínimo,pequeno,grande,travamento,obstáculo",
        "novo,retorno,admitido,confirmado,atribuído,resolvido,fechado",
        "aberto,corrigido,reaberto,incapaz de reproduzir,não corrigível,duplicado,não é uma tarefa,"
        "suspenso,não será corrigido",
    ),
    "portuguese": (
        "ID,Gravidade,Frequência,Data do Envio,Ultima atualização,Sumário,Estado,Solução",
        "funcionalidade,trivial,texto,ajuste,pequena,grande,crash,bloqueio",
        "Novo,Resposta,Reconhecido,Confirmado,Atribuído,Resolvido,Encerrado",
        "Aberto,Resolvido,Reaberto,Impossível de Reproduzir,Não Resolúvel,Duplicado,"
        "Não são necessárias alterações,Suspenso,Não Será Resolvido",
    ),
    "italian": (
        "ID,Gravità,Riproducibilità,Data di inserimento,Ultima modifica,Riassunto,Stato,"
        "Motivazione",
        "nuova funzionalità,banale,ortografia,ritocco,minore,maggiore,crash,blocco",
        "nuova,da discutere,riconosciuta,confermata,assegnata,risolta,chiusa",
        "aperta,risolta,riaperta,incapace di riprodurla,non correggibile,duplicata,"
        "non è una anomalia,sospesa,non verrà corretta",
    ),
    "polish": (
        "Identyfikator,Ważność,Powtarzalność,Data zgłoszenia,Data modyfikacji,Temat,Status,"
        "Rozwiązanie",
        "propozycja,błahy,tekst,poprawka,drobny,ważny,błąd krytyczny,blokujący",
        "nowy,zwrócony,uznany,potwierdzony,przypisany,rozwiązany,zamknięty",
        "otwarty,poprawiony,ponownie otwarty,nie do powtórzenia,nienaprawialny,kopia,"
        "nie wymaga obsługi,zawieszony,nie zostanie naprawiony",
    ),
    "russian": (
        "Номер задачи,Влияние,Воспроизводимость,Создана,Изменена,Тема,Состояние,Решение",
        "нововведение,пустяк,текст/опечатка,настройка,малое,большое,критическое,блокирующее",
        "новая,обратная связь,рассматривается,подтверждена,назначена,решена,закрыта",
        "открыта,решена,переоткрыта,не удаётся воспроизвести,нерешаема,повтор,изменения не нужны,"
        "отложена,отказ в исправлении",
    ),
    "czech": (
        "ID problému,Důležitost,Vyvolání,Vloženo,Poslední změna,Shrnutí,Stav,Rozhodnutí",
        "návrh,triviální,text,slabá,malá,velká,pád applikace,blokující",
        "nový,reakce,potvrzený,schválený,přiřazený,vyřešený,uzavřený",
        "otevřený,vyřešený,znovuotevřený,nelze nasimulovat,nelze vyřešit,duplicitní,není problém,"
        "odložený,neopravovat",
    ),
    "slovak": (
        "ID bugu,Dôležitosť,Vyvolanie,Vložené,Posledná zmena,Zhrnutie,Stav,Rozhodnutie",
        "vlastnosť,triviálna,text,slabá,malá,veľká,pád aplikácie,blokujúca",
        "nový,reakcia,potvrdený,schválený,priradený,vyriešný,uzavretý",
        "otvorený,vyriešený,znovuotvorený,nedá sa reprodukovať,nedá sa vyriešiť,duplicitný,"
        "nevyžaduje sa zmena,odložený,nebude opravený",
    ),
    "danish": (
        "Fejl ID,Alvorlighed,Genfrembringelse,Afsendt dato,Sidst ændret,Opsummering,Status,Løsning",
        "forslag,triviel,tekst,tilpasses,mindre,større,crash,blokker",
        "ny,tilbagemelding,modtaget,bekræftet,tildelt,løst,lukket",
        "åben,rettet,genåbnet,kan ikke genskabe,kan ikke rettes,findes i forvejen,ikke en fejl,"
        "stillet i bero,vil ikke rette",
    ),
    "norwegian": (
        "ID,Alvorlighetsgrad,Mulighet for å reprodusere,Dato lagt inn,Siste oppdatering,"
        "Oppsummering,Status,Løsningsstatus",
        "Ny funksjonalitet,Triviell,Tekst,Justering,Mindre,Alvorlig,Kræsj,Blokkering",
        "Ny,Tilbakemelding,Godkjent,Bekreftet,Delegert,Løst,Lukket",
        "Åpen,Fikset,Åpnet på nytt,Kan ikke reprodusere,Kan ikke fikses,Kopi,Ikke feil,Utsatt,"
        "Vil ikke fikse",
    ),
    "swedish": (
        "Ärende-ID,Allvarlighetsgrad,Upprepbarhet,Inlagd datum,Senast ändrad,Sammanfattning,Status,"
        "Lösning",
        "funktion,trivial,text,tweak,mindre,allvarlig,krash,blockerare",
        "nytt,återkoppling,godkänt,bekräftat,tilldelat,löst,stängt",
        "öppen,fixat,återöppnat,kan inte göra om,kan inte fixa,kopia av annan,ingen åtgärd krävs,"
        "bordlagt,kommer inte fixa",
    ),
    "turkish": (
        "Sorun No,Önem,Tekrarlanabilirlik,Gönderme Tarihi,Son Degişme Tarihi,Özet,Durum,Çözüm",
        "yeni özellik,kolay,metin,ayar,küçük,büyük,çökme,engelleyici",
        "yeni,ek bilgi gerektiren,onaylanmış,doğrulanmış,atanmış,cözümlenmiş,kapalı",
        "açık,çözümlendi,tekrar açıldı,tekrarlanamadı,çözümlenemedi,tekrar,değişiklik gerekmiyor,"
        "ertelendi,çözümlenmeyecek",
    ),
    "korean": (
        "ID,중요도(심각성),재발생 가능성,보고 날짜,최종 갱신,요약,상태,해결 상태",
        "새 기능 요구,사소함,오타,기능 개선,보통,중요함,충돌,장애",
        "신규,정보 부족,이슈 검토,확인된 이슈,할당된 이슈,해결된 이슈,닫음",
        "개설,수정됨,문제 제기,재현할 수 없음,수정할 수 없음,중복,이슈 아님,보류(suspended),"
        "수정 계획 없음",
    ),
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_severity_status_and_resolution(language):
    header, severities, statuses, resolutions = (text.split(",") for text in LANGUAGES[language])
    rows = [
        *((severity, statuses[5], resolutions[1]) for severity in severities),
        *((severities[4], status, resolutions[0]) for status in statuses[:5]),
        (severities[4], statuses[1], resolutions[2]),
        *((severities[5], statuses[6], resolutions[place]) for place in (1, *range(3, 9))),
    ]
    days = pd.date_range("2026-01-05", periods=len(rows) + 1).astype(str)
    table = [
        (row + 1, severity, resolutions[3], days[row], days[row + 1], f"Case {row}", *state)
        for row, (severity, *state) in enumerate(rows)
    ]
    data = read(pd.DataFrame(table, columns=header), severity=header[1])
    # The feature, the duplicate, the one not reproduced and the one that needs no change go.
    assert (data.total, data.open_now.sum(), data.warnings) == (len(rows) - 4, 6, ())
    assert data.severity.names[:4] == tuple(severities[:3:-1])
    assert not any("no known scale" in note for note in data.notes)
    assert data.timeline.label(data.end) == "26 Jan 2026"
